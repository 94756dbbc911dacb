"""The parts of `model.checker`. They read the documents alone, and no solver uses them."""
