# Evolution strategies, for policy=plant, whose default it is.
name: es
lr: 0.09             # about how far noise alone would move a weight in one generation, at first
final_lr_share: 0.02 # of lr, reached at the end of the budget
episodes: 128        # passes in a generation: pairs with mirrored noise, each pair on one book
noise: 0.18          # the standard deviation of what is added to a weight, at most
momentum: 0.5
decay: 0.04          # times lr: the share of its way from the start that a weight loses in a step
grad_clip: null      # these two are for gradient methods
minibatches: null
