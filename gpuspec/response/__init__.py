"""Linear response: channels, coupling matrices, Sternheimer solvers and observables."""
