# How albp reads these tables. Edit it freely; options on the command line win over it.
format: albp-mapping/1
start: 2027-03-01T06:00
tables:
  routings:
    name: routings.csv
    columns:
      product: Item
      operation: Operation
      name: Description
      machine: Work centre
      setup: Setup time (min)
      duration: Run time (min)
      skill: Skill
  bom:
    name: bom.csv
    columns:
      parent: Parent
      component: Component
      quantity: Qty per
  stations:
    name: work-centres.csv
    columns:
      id: Work centre
      machines: Machines
      calendar: Calendar
  items:
    name: items.csv
    columns:
      id: Item
      name: Description
      kind: Type
      stock: On hand
      lead_time: Lead time (days)
  orders:
    name: sales-orders.csv
    columns:
      id: Order
      product: Item
      open_quantity: Open qty
      due: Due date
      rank: Priority
  deliveries:
    name: purchase-orders.csv
    columns:
      item: Item
      quantity: Qty
      date: Delivery date
  operators:
    name: operators.csv
    columns:
      id: Operator
      calendar: Shift
      skills: Skills
      holidays: Holiday
  calendars:
    name: shifts.csv
    columns:
      id: Calendar
      days: Days
      from: From
      to: To
