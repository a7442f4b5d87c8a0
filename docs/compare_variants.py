"""From a recording to a comparison of variants. Run `mtsift demo demo` first.

Each `# %%` starts a cell: VS Code and Spyder run them as they are, and Jupytext makes a notebook.
"""

# %% Open the recording. A pump near this station runs for 60 % of the time.
import mtsift

recording = mtsift.open_recording("demo/synthetic-pump.txt")
print(recording)

# %% Robust stacking follows the majority of the events, and that is the pump. It says so.
robust = mtsift.process(recording, "robust")
print(robust)
for finding in robust.findings:
    print(finding)

# %% The pump's magnetic field keeps to one direction, which DD_pol measures in each event.
level = mtsift.event_statistics(recording, "robust")["8 Hz/level 3"]
polarized = (level["dd_pol"].sel(output="ex") > 0.5).mean("event")
print(polarized.to_series().round(2))

# %% So reject those events, and then the outliers among the rest. `auto` needs no such advice.
selective = mtsift.load_recipe("robust").with_criterion("dd-pol").with_criterion("md")
print(selective)
results = {
    "auto": mtsift.process(recording),
    "DD_pol and MD": mtsift.process(recording, selective),
    "robust": robust,
}

# %% Compare them at one period, and by how well a layered earth fits each whole curve.
for name, result in results.items():
    at = {"period": 5, "method": "nearest"}
    resistivity = result.apparent_resistivity.sel(output="ey", input="hx").sel(**at).item()
    verdict = result.data["verdict"].sel(output="ey").sel(**at).item()
    misfit = mtsift.check_consistency(result)["misfit"].max().item()
    print(f"{name:14} yx at 5 s: {resistivity:6.1f} ohm-m, {verdict}. D+ misfit {misfit:.1f}")

# %% Draw all three, and keep the best. The EDI holds the recipe that made it.
mtsift.plot_sounding(*results.values()).savefig("variants.png")
mtsift.write_result(results["auto"], "pump.edi")
