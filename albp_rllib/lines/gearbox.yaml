# A plant that machines, hardens and assembles industrial gearboxes, with one week of orders.
# Times are minutes: `fixed` for each lot, and `duration` for each unit.
format: albp-line/3
name: gearbox
start: 2027-03-01T06:00
unit: minutes
due_time: "16:00"
objective: {tardiness: 1, late_orders: 500, setup: 0.5}
calendars:
  - id: early
    week: {mon-fri: ["06:00-14:00"]}
    holidays: [2027-03-26, 2027-03-29]
    overtime: [[2027-03-06T06:00, 2027-03-06T12:00]]
  - id: late
    week: {mon-fri: ["14:00-22:00"]}
    holidays: [2027-03-26, 2027-03-29]
  - id: two-shifts
    week: {mon-fri: ["06:00-22:00"]}
    holidays: [2027-03-26, 2027-03-29]
    overtime: [[2027-03-06T06:00, 2027-03-06T12:00]]
resources:
  - id: op-01
    kind: reusable
    stock: 1
    calendar: early
    skills: [turning, milling]
    overtime: [[2027-03-02T14:00, 2027-03-02T18:00]]
  - {id: op-02, kind: reusable, stock: 1, calendar: early, skills: [turning]}
  - {id: op-03, kind: reusable, stock: 1, calendar: early, skills: [milling, gear-cutting]}
  - {id: op-04, kind: reusable, stock: 1, calendar: early, skills: [gear-cutting, grinding]}
  - {id: op-05, kind: reusable, stock: 1, calendar: early, skills: [grinding, turning]}
  - {id: op-06, kind: reusable, stock: 1, calendar: early, skills: [testing, painting]}
  - {id: op-07, kind: reusable, stock: 1, calendar: early, skills: [painting, milling]}
  - {id: op-08, kind: reusable, stock: 1, calendar: late, skills: [turning, milling]}
  - {id: op-09, kind: reusable, stock: 1, calendar: late, skills: [turning, gear-cutting]}
  - {id: op-10, kind: reusable, stock: 1, calendar: late, skills: [milling, grinding]}
  - {id: op-11, kind: reusable, stock: 1, calendar: late, skills: [gear-cutting, grinding]}
  - {id: op-12, kind: reusable, stock: 1, calendar: late, skills: [testing, painting]}
  # The fitters hand their work on from shift to shift.
  - {id: fitters, kind: reusable, staffing: {early: 3, late: 2}}
  - {id: castings, stock: 110, deliveries: [[2027-03-02T10:00, 90]], lead_time: 4320}
  - {id: bearings, stock: 1200, lead_time: 4320}
  - {id: motors, stock: 30, lead_time: 2880}
stations:
  - {id: saw, calendar: two-shifts, transport: 10}
  - {id: lathe-1, calendar: two-shifts, transport: 5}
  - {id: lathe-2, calendar: two-shifts, transport: 5}
  - {id: mill-1, calendar: two-shifts, transport: 5}
  - {id: mill-2, calendar: early, overtime: [[2027-03-02T14:00, 2027-03-02T18:00]], transport: 5}
  - {id: hobber-1, calendar: two-shifts, setup: 25, transport: 5}
  - {id: hobber-2, calendar: two-shifts, setup: 35, transport: 5}
  # The furnace runs unattended, day and night, and changes its atmosphere with the process.
  - {id: furnace, batch: 80, family: carburise, setup: 60, transport: 10}
  - {id: grinder-1, calendar: two-shifts, transport: 5}
  - {id: grinder-2, calendar: two-shifts, transport: 5}
  - {id: washer, batch: 30, calendar: two-shifts, transport: 5}
  - {id: press, calendar: two-shifts}
  - {id: assembly, capacity: 3, calendar: two-shifts}
  - {id: test-rig, calendar: two-shifts, transport: 10}
  # White shows every trace of black, so another colour must come between them.
  - id: paint-booth
    calendar: two-shifts
    family: grey
    setup: {black: {white: never, grey: 30}, "*": {"*": 15}}
products:
  - id: housing-s
    stock: 16
    tasks:
      - {id: "10", name: Mill and bore, fixed: 40, duration: {mill-1: 12, mill-2: 14}, pausable: true, needs: {castings: 1, milling: 1}}
      - {id: "20", name: Wash, fixed: {washer: 35}, family: iron, after: ["10"]}
  - id: housing-l
    stock: 6
    tasks:
      - {id: "10", name: Mill and bore, fixed: 50, duration: {mill-1: 18, mill-2: 22}, pausable: true, needs: {castings: 1, milling: 1}}
      - {id: "20", name: Wash, fixed: {washer: 35}, family: iron, after: ["10"]}
  - id: cover
    lot: 30
    stock: 25
    tasks:
      - {id: "10", name: Face and drill, fixed: 20, duration: {mill-1: 2, mill-2: 2}, pausable: true, needs: {milling: 1}}
  - id: input-shaft
    stock: 20
    tasks:
      - {id: "10", name: Saw, fixed: 5, duration: {saw: 2}, pausable: true, transfer: 2}
      - {id: "20", name: Turn, fixed: 20, duration: {lathe-1: 4, lathe-2: 5}, pausable: true, after: ["10"], needs: {turning: 1}}
      - {id: "30", name: Nitride, fixed: {furnace: 240}, family: nitride, after: ["20"]}
      - {id: "40", name: Grind, fixed: 15, duration: {grinder-1: 3, grinder-2: 3}, pausable: true, after: ["30"], lag: 45, needs: {grinding: 1}}
  - id: output-shaft
    stock: 14
    tasks:
      - {id: "10", name: Saw, fixed: 5, duration: {saw: 3}, pausable: true, transfer: 2}
      - {id: "20", name: Turn, fixed: 25, duration: {lathe-1: 6, lathe-2: 7}, pausable: true, after: ["10"], transfer: 2, needs: {turning: 1}}
      - {id: "30", name: Mill the keyway, fixed: 10, duration: {mill-1: 3, mill-2: 3}, pausable: true, after: ["20"], needs: {milling: 1}}
  - id: pinion
    stock: 12
    tasks:
      - {id: "10", name: Turn, fixed: 15, duration: {lathe-1: 3, lathe-2: 3}, pausable: true, transfer: 3, needs: {turning: 1}}
      - {id: "20", name: Hob, duration: {hobber-1: 6, hobber-2: 7}, pausable: true, after: ["10"], needs: {gear-cutting: 1}}
      - {id: "30", name: Carburise, fixed: {furnace: 300}, family: carburise, after: ["20"]}
      - {id: "40", name: Grind, fixed: 15, duration: {grinder-1: 4, grinder-2: 5}, pausable: true, after: ["30"], lag: 45, needs: {grinding: 1}}
  - id: wheel
    stock: 20
    tasks:
      - {id: "10", name: Turn, fixed: 20, duration: {lathe-1: 5, lathe-2: 5}, pausable: true, transfer: 3, needs: {turning: 1}}
      - {id: "20", name: Hob, duration: {hobber-1: 9, hobber-2: 10}, pausable: true, after: ["10"], needs: {gear-cutting: 1}}
      - {id: "30", name: Carburise, fixed: {furnace: 360}, family: carburise, after: ["20"]}
      - {id: "40", name: Grind, fixed: 20, duration: {grinder-1: 6, grinder-2: 7}, pausable: true, after: ["30"], lag: 45, needs: {grinding: 1}}
  - id: worm-wheel
    stock: 5
    tasks:
      - {id: "10", name: Turn, fixed: 20, duration: {lathe-2: 5}, pausable: true, transfer: 2, needs: {turning: 1}}
      - {id: "20", name: Hob, duration: {hobber-2: 12}, pausable: true, after: ["10"], needs: {gear-cutting: 1}}
  - id: gear-set-1
    stock: 14
    tasks:
      - {id: "10", name: Press on, fixed: 10, duration: {press: 5}, pausable: true, needs: {pinion: 1, wheel: 1, input-shaft: 1, output-shaft: 1, bearings: 4, fitters: 1}}
  - id: gear-set-2
    stock: 4
    tasks:
      - {id: "10", name: Press on, fixed: 10, duration: {press: 9}, pausable: true, needs: {pinion: 2, wheel: 2, input-shaft: 1, output-shaft: 1, bearings: 6, fitters: 1}}
  - id: single-stage
    lot: 12
    tasks:
      - {id: "10", name: Assemble, fixed: 15, duration: {assembly: 24}, pausable: true, transfer: 2, needs: {housing-s: 1, cover: 1, gear-set-1: 1, fitters: 1}}
      - {id: "20", name: Run in, fixed: 10, duration: {test-rig: 8}, pausable: true, after: ["10"], needs: {testing: 1}}
      - {id: "30", name: Paint, fixed: 15, duration: {paint-booth: 4}, family: grey, after: ["20"], needs: {painting: 1}}
  - id: two-stage
    lot: 8
    tasks:
      - {id: "10", name: Assemble, fixed: 20, duration: {assembly: 38}, pausable: true, transfer: 2, needs: {housing-l: 1, cover: 2, gear-set-2: 1, fitters: 1}}
      - {id: "20", name: Run in, fixed: 10, duration: {test-rig: 14}, pausable: true, after: ["10"], needs: {testing: 1}}
      - {id: "30", name: Paint, fixed: 15, duration: {paint-booth: 6}, family: grey, after: ["20"], needs: {painting: 1}}
  - id: worm-drive
    lot: 12
    tasks:
      - {id: "10", name: Assemble, fixed: 15, duration: {assembly: 20}, pausable: true, transfer: 2, needs: {housing-s: 1, worm-wheel: 1, input-shaft: 1, output-shaft: 1, bearings: 4, fitters: 1}}
      - {id: "20", name: Run in, fixed: 10, duration: {test-rig: 6}, pausable: true, after: ["10"], needs: {testing: 1}}
      - {id: "30", name: Paint, fixed: 15, duration: {paint-booth: 4}, family: white, after: ["20"], needs: {painting: 1}}
  - id: geared-motor
    lot: 8
    tasks:
      - {id: "10", name: Assemble, fixed: 15, duration: {assembly: 16}, pausable: true, transfer: 2, needs: {housing-s: 1, cover: 1, gear-set-1: 1, motors: 1, fitters: 2}}
      - {id: "20", name: Run in, fixed: 15, duration: {test-rig: 12}, pausable: true, after: ["10"], needs: {testing: 1}}
      - {id: "30", name: Paint, fixed: 15, duration: {paint-booth: 5}, family: black, after: ["20"], needs: {painting: 1}}
orders:
  - {id: S-01, product: cover, quantity: 60, for_stock: true}
  - {id: S-02, product: input-shaft, quantity: 40, for_stock: true}
  - {id: C-01, product: single-stage, quantity: 8, due: 2027-03-01, weight: 2}
  - {id: C-02, product: two-stage, quantity: 4, due: 2027-03-01}
  - {id: C-03, product: geared-motor, quantity: 6, due: 2027-03-02}
  - {id: C-04, product: worm-drive, quantity: 5, due: 2027-03-02}
  - {id: C-05, product: single-stage, quantity: 6, due: 2027-03-02, weight: 3}
  - {id: C-06, product: two-stage, quantity: 3, due: 2027-03-02}
  - {id: C-07, product: single-stage, quantity: 12, due: 2027-03-02}
  - {id: C-08, product: worm-drive, quantity: 6, due: 2027-03-02, weight: 2}
  - {id: C-09, product: geared-motor, quantity: 4, due: 2027-03-02}
  - {id: C-10, product: two-stage, quantity: 8, due: 2027-03-03, weight: 2}
  - {id: C-11, product: single-stage, quantity: 5, due: 2027-03-03}
  - {id: C-12, product: worm-drive, quantity: 10, due: 2027-03-03}
  - {id: C-13, product: geared-motor, quantity: 8, due: 2027-03-03, weight: 3}
  - {id: C-14, product: single-stage, quantity: 4, due: 2027-03-03}
  - {id: C-15, product: two-stage, quantity: 5, due: 2027-03-03}
  - {id: C-16, product: single-stage, quantity: 18, due: 2027-03-04, weight: 2}
  - {id: C-17, product: worm-drive, quantity: 4, due: 2027-03-03}
  - {id: C-18, product: geared-motor, quantity: 6, due: 2027-03-04}
  - {id: C-19, product: two-stage, quantity: 6, due: 2027-03-04}
  - {id: C-20, product: single-stage, quantity: 7, due: 2027-03-04}
  - {id: C-21, product: worm-drive, quantity: 12, due: 2027-03-04}
  - {id: C-22, product: single-stage, quantity: 10, due: 2027-03-04}
  - {id: C-23, product: geared-motor, quantity: 5, due: 2027-03-04, weight: 2}
  - {id: C-24, product: two-stage, quantity: 4, due: 2027-03-04, weight: 3}
  - {id: C-25, product: single-stage, quantity: 6, due: 2027-03-04}
  - {id: C-26, product: worm-drive, quantity: 8, due: 2027-03-05}
  - {id: C-27, product: geared-motor, quantity: 8, due: 2027-03-05}
  - {id: C-28, product: two-stage, quantity: 7, due: 2027-03-05}
  - {id: C-29, product: single-stage, quantity: 9, due: 2027-03-05, weight: 2}
  - {id: C-30, product: worm-drive, quantity: 6, due: 2027-03-05}
  - {id: C-31, product: single-stage, quantity: 12, due: 2027-03-05}
  - {id: C-32, product: geared-motor, quantity: 3, due: 2027-03-05}
  - {id: C-33, product: two-stage, quantity: 6, due: 2027-03-05, weight: 2}
  # A repeat order, which is begun once the first has passed its test.
  - {id: C-34, product: worm-drive, quantity: 8, due: 2027-03-05, after: [C-08]}
  - {id: C-35, product: single-stage, quantity: 5, due: 2027-03-05}
  - {id: C-36, product: geared-motor, quantity: 7, due: 2027-03-05}
  - {id: C-37, product: two-stage, quantity: 3, due: 2027-03-05}
  - {id: C-38, product: single-stage, quantity: 8, due: 2027-03-05}
