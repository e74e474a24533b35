"""A scan of intensities and its average over a focus, stored in scan.zarr and drawn into scan.png.

It needs the extra `scan`. Run again, it finds the store finished and only draws.
"""

import matplotlib.pyplot as plt

import gpuspec as gs

intensities = {"from": 1e12, "to": 6e13, "points": 32, "log": True}  # in W/cm²
job = {
    "targets": ["H"],
    "surface_flux": True,
    "pulse": {"wavelength": 220, "cycles": 24, "intensity": intensities},
}
scan = gs.run_scan(job, "scan.zarr")
data = scan.dataset().sel(target="H")
focus = gs.to_xarray(gs.focal_average(data, geometry="2d"))

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
left.loglog(data.intensity, data.ionization_yield, "o", markersize=4, label="Computed")
three_photons = data.ionization_yield[0] * (data.intensity / data.intensity[0]) ** 3
left.loglog(data.intensity, three_photons, color="grey", linestyle=":", label="$I^3$")
left.set(xlabel="Intensity (W/cm²)", ylabel="Ionization yield", title="H at 220 nm: three photons")

peak = data.photoelectrons.isel(intensity=-1)
for spectrum, name in (peak, "At the peak intensity"), (focus.photoelectrons, "Over the focus"):
    right.semilogy(spectrum.electron_energy, spectrum / spectrum.max(), label=name)
right.set(xlabel="Electron energy (eV)", ylabel="$dP/dE$, relative to its peak")
right.set(title="Above-threshold ionization", xlim=(0, 15.5), ylim=(1e-5, 3))
for axes in left, right:
    axes.legend(frameon=False)
figure.savefig("scan.png", dpi=120)
