name: asha
grace: 0.2  # the share of its budget that every trial gets
reduction: 2  # one trial in this many passes each rung
