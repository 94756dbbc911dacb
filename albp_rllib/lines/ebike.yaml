# One electric city bicycle, from parts to carton. Times are minutes.
format: albp-line/1
name: ebike
resources:
  - {id: fitter, kind: reusable, stock: 3}
  - {id: electrician, kind: reusable, stock: 1}
  - {id: torque-wrench, kind: reusable, stock: 1}
  - {id: press, kind: reusable, stock: 1}
  - {id: bolts, stock: 80}
  - {id: spokes, stock: 72}
stations:
  - {id: frame-stand}
  - {id: wheel-jig}
  - {id: bench, capacity: 2, buffer: {spokes: 36, bolts: 8}}
  - {id: electrics, capacity: 2}
  - {id: final-1}
  - {id: final-2}
  - {id: test-rig, closed: [[0, 20]]}  # daily calibration
tasks:
  # Frame
  - id: frame-inspect
    name: Inspect frame and read serial
    duration: {frame-stand: 4, final-1: 5, final-2: 5}
    needs: {fitter: 1}
  - id: frame-thread
    name: Chase threads and face shell
    duration: {frame-stand: 7}
    after: [frame-inspect]
    needs: {fitter: 1}
  - id: headset
    name: Press headset cups
    duration: {frame-stand: 4, bench: 6}
    after: [frame-inspect]
    needs: {fitter: 1, press: 1}
  - id: harness
    name: Route wiring harness
    duration: {frame-stand: 11, final-1: 14, final-2: 14}
    after: [frame-thread]
    needs: {electrician: 1}
  - id: hoses
    name: Route brake hoses
    duration: {frame-stand: 8, final-1: 10, final-2: 10}
    after: [frame-thread]
    needs: {fitter: 1}
  - id: hanger
    name: Fit and align derailleur hanger
    duration: {frame-stand: 3, final-1: 4, final-2: 4}
    after: [frame-thread]
    needs: {fitter: 1, bolts: 1}
  # Fork and cockpit
  - id: steerer
    name: Cut steerer tube
    duration: {bench: 4}
    needs: {fitter: 1}
  - id: crown-race
    name: Press crown race
    duration: {bench: 3, frame-stand: 4}
    after: [steerer]
    needs: {fitter: 1, press: 1}
  - id: bar-stem
    name: Clamp handlebar in stem
    duration: {bench: 4, final-1: 5, final-2: 5}
    needs: {fitter: 1, torque-wrench: 1, bolts: 4}
  - id: levers
    name: "Fit levers, shifter and grips"
    duration: {bench: 7, final-1: 9, final-2: 9}
    after: [bar-stem]
    needs: {fitter: 1, bolts: 5}
  - id: display
    name: Fit display and remote
    duration: {electrics: 4, bench: 5}
    after: [levers]
    needs: {electrician: 1, bolts: 2}
  - id: saddle
    name: Clamp saddle on seatpost
    duration: {bench: 3, final-1: 4, final-2: 4}
    needs: {fitter: 1, torque-wrench: 1, bolts: 2}
  # Wheels
  - id: front-bearings
    name: Press front hub bearings
    duration: {bench: 3, wheel-jig: 4}
    needs: {fitter: 1, press: 1}
  - id: front-lace
    name: Lace front wheel
    duration: {wheel-jig: 9, bench: 15}
    after: [front-bearings]
    needs: {fitter: 1, spokes: 32}
  - id: front-true
    name: Tension and true front wheel
    duration: {wheel-jig: 8}
    after: [front-lace]
  - id: front-tyre
    name: Mount front tyre
    duration: {wheel-jig: 4, bench: 5}
    after: [front-true]
    needs: {fitter: 1}
  - id: front-rotor
    name: Bolt on front rotor
    duration: {bench: 3, wheel-jig: 3}
    after: [front-true]
    needs: {fitter: 1, torque-wrench: 1, bolts: 6}
  - id: rear-bearings
    name: Press rear hub bearings
    duration: {bench: 3, wheel-jig: 4}
    needs: {fitter: 1, press: 1}
  - id: rear-lace
    name: Lace rear wheel
    duration: {wheel-jig: 11, bench: 17}
    after: [rear-bearings]
    needs: {fitter: 1, spokes: 36}
  - id: rear-true
    name: Tension and true rear wheel
    duration: {wheel-jig: 10}
    after: [rear-lace]
  - id: rear-tyre
    name: Mount rear tyre
    duration: {wheel-jig: 4, bench: 5}
    after: [rear-true]
    needs: {fitter: 1}
  - id: rear-rotor
    name: Bolt on rear rotor
    duration: {bench: 3, wheel-jig: 3}
    after: [rear-true]
    needs: {fitter: 1, torque-wrench: 1, bolts: 6}
  - id: cassette
    name: Fit cassette
    duration: {bench: 2, wheel-jig: 3}
    after: [rear-true]
    needs: {fitter: 1, torque-wrench: 1}
  # Drive unit and battery
  - id: motor-test
    name: Spin-test motor
    duration: {electrics: 6, test-rig: 4}
    needs: {electrician: 1}
  - id: firmware
    name: Flash controller firmware
    duration: {electrics: 9, test-rig: 9}
    after: [motor-test]
  - id: cells
    name: Check battery cell balance
    duration: {electrics: 5, test-rig: 4}
    needs: {electrician: 1}
    release: 15
  - id: charge
    name: Charge battery to 60%
    duration: {electrics: 25}
    after: [cells]
  - id: battery-lock
    name: Fit battery rail and lock
    duration: {frame-stand: 5, final-1: 6, final-2: 6}
    after: [harness]
    needs: {electrician: 1, bolts: 4}
  - id: motor
    name: Mount motor
    duration: {frame-stand: 8, final-1: 9}
    after: [harness, hoses, firmware]
    needs: {fitter: 2, torque-wrench: 1, bolts: 6}
  # Final assembly
  - id: fork
    name: Install fork
    duration: {final-1: 5, final-2: 6, frame-stand: 5}
    after: [headset, crown-race]
    needs: {fitter: 1}
  - id: cockpit
    name: Install cockpit
    duration: {final-1: 5, final-2: 5}
    after: [fork, display]
    needs: {fitter: 1, torque-wrench: 1, bolts: 3}
  - id: cranks
    name: Fit chainring and cranks
    duration: {final-1: 5, final-2: 6}
    after: [motor]
    needs: {fitter: 1, torque-wrench: 1, bolts: 2}
  - id: derailleur
    name: Fit derailleur and cable
    duration: {final-1: 7, final-2: 6}
    after: [hanger, cockpit]
    needs: {fitter: 1, bolts: 1}
  - id: front-wheel
    name: Install front wheel
    duration: {final-1: 2, final-2: 2}
    after: [fork, front-tyre, front-rotor]
    needs: {fitter: 1}
  - id: rear-wheel
    name: Install rear wheel
    duration: {final-1: 3, final-2: 3}
    after: [hanger, rear-tyre, rear-rotor, cassette]
    needs: {fitter: 1}
  - id: chain
    name: Size and join chain
    duration: {final-1: 4, final-2: 4}
    after: [cranks, derailleur, rear-wheel]
    needs: {fitter: 1}
  - id: calipers
    name: Mount and centre calipers
    duration: {final-1: 6, final-2: 7}
    after: [hoses, front-wheel, rear-wheel]
    needs: {fitter: 1, torque-wrench: 1, bolts: 4}
  - id: bleed
    name: Bleed brakes
    duration: {final-2: 10}
    after: [calipers, cockpit]
    needs: {fitter: 1}
  - id: gears
    name: Index gears
    duration: {final-1: 6, final-2: 6, test-rig: 4}
    after: [chain]
    needs: {fitter: 1}
  - id: mudguards
    name: Fit mudguards and rack
    duration: {final-1: 9, final-2: 8}
    after: [front-wheel, rear-wheel]
    needs: {fitter: 1, bolts: 10}
  - id: lights
    name: Fit and wire lights
    duration: {final-1: 6, final-2: 6}
    after: [mudguards, harness]
    needs: {electrician: 1, bolts: 3}
  - id: connect
    name: "Connect motor, sensor and display"
    duration: {final-1: 5, final-2: 5}
    after: [motor, cockpit]
    needs: {electrician: 1}
  - id: seatpost
    name: Insert seatpost
    duration: {final-1: 2, final-2: 2, frame-stand: 2}
    after: [saddle, frame-thread]
    needs: {fitter: 1, bolts: 1}
  - id: battery
    name: Insert battery
    duration: {final-1: 1, final-2: 1, test-rig: 2}
    after: [charge, battery-lock]
    needs: {electrician: 1}
  - id: assembled
    name: Bicycle assembled
    duration: 0
    after: [bleed, gears, lights, connect, seatpost, battery]
  # Test and packing
  - id: diagnose
    name: Run electrical diagnosis
    duration: {test-rig: 5}
    after: [connect, battery, lights]
    needs: {electrician: 1}
  - id: roller-test
    name: Brake and power test on rollers
    duration: {test-rig: 7}
    after: [assembled, diagnose]
    needs: {fitter: 1}
  - id: torque-audit
    name: Audit safety bolts
    duration: {final-1: 5, final-2: 5}
    after: [assembled]
    needs: {fitter: 1, torque-wrench: 1}
  - id: accessories
    name: "Box pedals, charger and manual"
    duration: {bench: 4}
    needs: {fitter: 1}
  - id: pack
    name: Pack in carton
    duration: {final-1: 8, final-2: 8}
    after: [roller-test, torque-audit, accessories]
    needs: {fitter: 2}
    deadline: 240
