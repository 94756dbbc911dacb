defaults:
  - policy: general
  - algo: ppo
  - search: grid
  - early_stop: none
  - _self_
  # Values of `algo` that suit one policy: conf/tuned/<policy>_<algo>.yaml
  - optional tuned: ${policy}_${algo}

line: ebike        # a file, a shipped name, FAMILY:SEED, or FAMILY for a fresh line each time
vary: true         # a line with orders stands for fresh books like it; false keeps to the file
lines: null        # a folder of lines to train on, in place of `line`
validation: null   # a folder of lines on which to choose the checkpoint
stations: null     # for a file that names no stations
sheet: null        # of a workbook, the one with the tasks
column: []         # ROLE=HEADER for a table's column, as in column=after=Needs; it may be repeated
ignore: []         # a column, sheet, file or section not to read; it may be repeated
table: []          # ROLE=NAME for a sheet or file of an export; it may be repeated
start: null        # when an export's plan begins; a time alone is on the date in each export's name
unit: null         # of an export's times
due_time: null     # the time of day of its due dates
mapping: null      # a file with such choices, from `albp check --write-mapping`
agents: multi      # multi | central
sampler: batched   # batched | stock
seed: 0
init: null         # a bundle, models:/... or runs:/... to start from, or `shipped` for that of its kind
encoder: null      # the general policy's features; null is that of `init`, or else the latest

running: false     # true trains and judges policy=plant in a plant where orders keep arriving
stream:            # of orders like those of `line` or `lines`, with running=true
  load: 0.85       # the share of its time that the busiest station or crew needs for them
  orders: 400      # measured in a stream that judges a policy
  warm_up: null    # orders before those; null is a quarter as many
  allowance: 1.0   # times the time from an order's arrival to its due date

window:            # on the books of `lines`, of which the last by name are the newest
  reserved: null   # the run never reads this many of the newest, which leaves them to the gate
  newest: null     # it reads this many before those; null is all
  unseen: null     # it holds this many of them out for its closing comparison; null is a fifth
  validation: null # and this many before those to choose the checkpoint; null is a fifth

budget:            # a trial ends at whichever limit it meets first
  seconds: 60      # of training alone; dropped when only `episodes` is given
  episodes: null
  evaluations: 20  # at most, evenly spaced
  checkpoint_seconds: 60
  exact_seconds: 5 # for the exact solver's reference cost; 0 skips it
  unseen: 100      # at most, the unseen books of the closing comparison; 0 skips all of it
  search_seconds: 1  # for each search on a book in that comparison; 0 skips them
  searched: 12     # at most, the books searched with the trained policy and with the shipped one
  tuning: 1        # with running=true, the rules are tuned on this many times the training's budget
  replan_seconds: 0.05  # the search of that comparison then gets this long each shift; 0 skips it
  replanned: 6     # in this many streams
  wall_seconds: null  # a deadline for the whole command, with its start-up and closing comparison

resources:         # of one trial
  cpus: 1          # if this is not given, algo=es with no cluster shares out all cores
  gpus: 0          # of each learner
  env_runners: 0   # remote, one more CPU each
  learners: 0      # remote, one more CPU each; 0 learns in the trial's own process

cluster:
  address: ${oc.env:RAY_ADDRESS,null}  # HOST:PORT or auto; null or local runs on this machine
  autoscaling: ${oc.env:ALBP_AUTOSCALING,false}  # true: nodes come when trials wait for them
  cpus: null       # of the embedded Ray; null is all
  concurrency: null  # trials at once; null is as many as fit
  retries: 3       # restarts of a crashed trial
  storage: ${oc.env:ALBP_STORAGE,null}  # a shared path or s3://; null is beside the SQLite store

tracking:
  uri: ${oc.env:MLFLOW_TRACKING_URI,''}  # empty is a SQLite store in the working folder
  experiment: albp
  name: null       # of the run; null is made from the overrides
  tags: {}         # tracking.tags.KEY=VALUE, for the run and its trials
  model: true      # log the best policy as an MLflow model
  patience: 600    # seconds to wait at the end for a tracker that is away

resume: null       # a run to continue
repeat: null       # a run to do again, from what the tracker holds
result: null
