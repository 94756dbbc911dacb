# Table III of Ali, Tirel and Hashim, arXiv 2507.16635. The optimum is 9.
format: albp-line/1
name: paper
horizon: 20
resources:
  - {id: r1, stock: 1000}
  - {id: r2, stock: 2000}
stations:
  - {id: w1, capacity: 1, buffer: {r1: 50, r2: 50}}
  - {id: w2, capacity: 3, buffer: {r1: 50, r2: 50}}
  - {id: w3, capacity: 1, buffer: {r1: 50, r2: 50}}
tasks:
  - {id: t1, duration: {w1: 4, w2: 5, w3: 3}, deadline: 20, needs: {r1: 13, r2: 12}}
  - {id: t2, duration: {w1: 5, w2: 6, w3: 4}, deadline: 20, needs: {r1: 6, r2: 7}, after: [t1]}
  - {id: t3, duration: {w1: 8, w2: 12, w3: 5}, deadline: 20, needs: {r1: 4, r2: 3}}
  - {id: t4, duration: {w1: 5, w2: 3, w3: 3}, deadline: 20, needs: {r1: 2, r2: 4}}
  - {id: t5, duration: {w1: 2, w2: 6, w3: 5}, deadline: 20, needs: {r1: 3, r2: 5}, after: [t1, t4]}
