# A sheet-metal workshop that makes steel furniture, with one week of orders.
# Durations are minutes for one unit. Set-ups, lags and transport are minutes for a lot.
format: albp-line/2
name: workshop
start: 2027-03-01T06:00
unit: minutes
objective: {makespan: 1, tardiness: 2, setup: 0.5}
calendars:
  - id: two-shifts
    week:
      mon-fri: ["06:00-10:00", "10:15-14:00", "14:00-18:00", "18:30-22:00"]
      sat: ["06:00-12:00"]
    holidays: [2027-03-26, 2027-03-29]
  - id: day-shift
    week:
      mon-fri: ["07:00-12:00", "12:30-16:00"]
    holidays: [2027-03-26, 2027-03-29]
resources:
  - {id: welder, kind: reusable, stock: 2, calendar: two-shifts}
  - {id: fitter, kind: reusable, stock: 3, calendar: two-shifts}
  - {id: electrician, kind: reusable, stock: 1, calendar: day-shift}
  - {id: castors, stock: 100, deliveries: [[2027-03-03T09:00, 160]]}
  - {id: worktops, stock: 12, deliveries: [[2027-03-02T13:00, 24]]}
stations:
  # The laser changes its nozzle and gas with the sheet's thickness.
  - {id: laser, calendar: two-shifts, family: 1mm, setup: 15, transport: 5}
  - {id: punch, calendar: two-shifts, family: 1mm, setup: 25, transport: 5}
  - {id: saw, calendar: day-shift, transport: 10}
  # The press brakes have a tool set for each product.
  - {id: brake-1, calendar: two-shifts, setup: 20, transport: 5}
  - {id: brake-2, calendar: two-shifts, setup: 35, transport: 5}
  - {id: spot-weld, calendar: two-shifts, transport: 10}
  - {id: weld-1, calendar: two-shifts, transport: 10}
  - {id: weld-2, calendar: two-shifts, transport: 10}
  # A light powder after a strong one needs a full clean.
  - id: powder
    calendar: two-shifts
    closed: [[2027-03-03T06:00, 2027-03-03T09:00]]  # filter change
    family: grey
    setup: {red: {grey: 45}, blue: {grey: 40}, "*": {"*": 20}}
    transport: {assembly-1: 5, assembly-2: 15}
  - {id: assembly-1, calendar: two-shifts}
  - {id: assembly-2, calendar: two-shifts}
  - {id: packing, calendar: two-shifts, capacity: 2}
products:
  - id: locker
    tasks:
      - {id: "10", name: Cut body and door, duration: {laser: 9, punch: 11}, family: 1mm}
      - {id: "20", name: Fold, duration: {brake-1: 12, brake-2: 14}, after: ["10"]}
      - {id: "30", name: Spot-weld body, duration: {spot-weld: 14}, after: ["20"], needs: {welder: 1}}
      - {id: "40", name: Coat, duration: {powder: 7}, after: ["30"], family: grey}
      - {id: "50", name: Hang door and fit lock, duration: {assembly-1: 13, assembly-2: 13},
         after: ["40"], lag: 45, pausable: true, needs: {fitter: 1}}
      - {id: "60", name: Pack, duration: {packing: 5}, after: ["50"], pausable: true, needs: {fitter: 1}}
  - id: tool-cart
    tasks:
      - {id: "10", name: Cut housing, duration: {laser: 10}, family: 2mm}
      - {id: "15", name: Punch drawers, duration: {punch: 14, laser: 13}, family: 1mm}
      - {id: "20", name: Fold, duration: {brake-1: 22, brake-2: 25}, after: ["10", "15"], pausable: true}
      - {id: "30", name: Weld housing, duration: {weld-1: 20, weld-2: 22}, after: ["20"],
         pausable: true, needs: {welder: 1}}
      - {id: "40", name: Coat, duration: {powder: 11}, after: ["30"], family: red}
      - {id: "50", name: Fit slides and castors, duration: {assembly-1: 30, assembly-2: 33},
         after: ["40"], lag: 45, pausable: true, needs: {fitter: 1, castors: 4}}
      - {id: "60", name: Pack, duration: {packing: 8}, after: ["50"], pausable: true, needs: {fitter: 1}}
  - id: workbench
    tasks:
      - {id: "10", name: Saw tubes, duration: {saw: 16}}
      - {id: "15", name: Cut brackets, duration: {laser: 6}, family: 3mm}
      - {id: "30", name: Weld frame, duration: {weld-1: 38, weld-2: 38}, after: ["10", "15"],
         pausable: true, needs: {welder: 1}}
      - {id: "40", name: Coat, duration: {powder: 13}, after: ["30"], family: blue}
      - {id: "50", name: Fit worktop, duration: {assembly-2: 24}, after: ["40"], lag: 60,
         pausable: true, needs: {fitter: 2, worktops: 1}}
      - {id: "60", name: Pack, duration: {packing: 10}, after: ["50"], pausable: true, needs: {fitter: 1}}
  - id: shelving
    tasks:
      - {id: "10", name: Punch uprights, duration: {punch: 8}, family: 2mm}
      - {id: "15", name: Cut shelves, duration: {laser: 5, punch: 6}, family: 1mm}
      - {id: "20", name: Fold, duration: {brake-1: 11, brake-2: 10}, after: ["10", "15"]}
      - {id: "40", name: Coat, duration: {powder: 6}, after: ["20"], family: grey}
      - {id: "60", name: Pack as a kit, duration: {packing: 7}, after: ["40"], lag: 45,
         pausable: true, needs: {fitter: 1}}
  - id: charging-cabinet
    tasks:
      - {id: "10", name: Cut body and doors, duration: {laser: 18}, family: 2mm}
      - {id: "20", name: Fold, duration: {brake-1: 20}, after: ["10"]}
      - {id: "30", name: Spot-weld body, duration: {spot-weld: 24}, after: ["20"], needs: {welder: 1}}
      - {id: "40", name: Coat, duration: {powder: 12}, after: ["30"], family: blue}
      - {id: "50", name: Fit doors and castors, duration: {assembly-1: 22, assembly-2: 22},
         after: ["40"], lag: 45, pausable: true, needs: {fitter: 1, castors: 4}}
      - {id: "55", name: Wire and test, duration: {assembly-1: 28, assembly-2: 28}, after: ["50"],
         pausable: true, needs: {electrician: 1}}
      - {id: "60", name: Pack, duration: {packing: 9}, after: ["55"], pausable: true, needs: {fitter: 1}}
orders:
  - {id: W101, product: locker, quantity: 20, lot: 10, due: 2027-03-02T10:00, weight: 2}
  - {id: W102, product: tool-cart, quantity: 12, lot: 6, due: 2027-03-02T09:00}
  - {id: W103, product: workbench, quantity: 8, lot: 4, due: 2027-03-02T12:00}
  - {id: W104, product: shelving, quantity: 36, lot: 12, due: 2027-03-02T16:00}
  - {id: W105, product: charging-cabinet, quantity: 8, lot: 4, due: 2027-03-02T16:00, weight: 3}
  - {id: W106, product: locker, quantity: 30, lot: 10, due: 2027-03-03T16:00}
  - {id: W107, product: workbench, quantity: 12, lot: 4, due: 2027-03-03T12:00, weight: 2}
  - {id: W108, product: tool-cart, quantity: 16, lot: 6, due: 2027-03-03T14:00, weight: 2}
  - {id: W109, product: shelving, quantity: 24, lot: 12, release: 2027-03-02T06:00, due: 2027-03-03T14:00}
  - {id: W110, product: charging-cabinet, quantity: 10, lot: 4, release: 2027-03-02T06:00,
     due: 2027-03-04T12:00}
  - {id: W111, product: locker, quantity: 24, lot: 10, release: 2027-03-02T14:00, due: 2027-03-04T14:00}
  - {id: W112, product: tool-cart, quantity: 6, lot: 6, release: 2027-03-03T10:00,
     due: 2027-03-04T14:00, weight: 4}
  - {id: W113, product: workbench, quantity: 12, lot: 4, release: 2027-03-03T06:00, due: 2027-03-05T16:00}
  - {id: W114, product: shelving, quantity: 30, lot: 12, release: 2027-03-03T14:00, due: 2027-03-05T10:00}
  - {id: W115, product: locker, quantity: 40, lot: 10, release: 2027-03-03T06:00, due: 2027-03-05T14:00}
  - {id: W116, product: charging-cabinet, quantity: 12, lot: 4, release: 2027-03-03T06:00,
     due: 2027-03-05T16:00, weight: 2}
