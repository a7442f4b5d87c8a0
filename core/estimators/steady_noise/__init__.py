"""Taking steady noise off the spectra, by the difference between strong and quiet events.

The model, for one period and output, is that an undisturbed event's cross-spectra are

    S = (those of the natural field, which waxes and wanes) + N,

with one matrix N for all of them, whatever its cause. At the true row Z, the residual E - Z H then
holds noise alone, so its power does not follow the field. An event whose residual lies far above
that floor is disturbed. `weights` finds the floor and weighs the events, `subtraction` solves for
Z given the weights, and `fitting` takes turns at the two.
"""
