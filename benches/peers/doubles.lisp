;;; CLISP loads this first, so that its floats are binary64 like ours.
(setq *read-default-float-format* 'double-float)
