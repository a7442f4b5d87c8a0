# conda env create -f environment.yml; conda activate mtsift; mtsift serve
name: mtsift
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - bokeh>=3.9
  - dask>=2025.1
  - defusedxml>=0.7
  - distributed>=2025.1
  - h5netcdf>=1.4
  - h5py>=3.11
  - holoviews>=1.23
  - matplotlib>=3.9
  - numba>=0.61
  - numpy>=2.0
  - panel>=1.9.6
  - platformdirs>=4
  - polars>=1.20
  - psutil>=6
  - pydantic>=2.9
  - pyproj>=3.6
  - rich>=13
  - scipy>=1.13
  - tomli-w>=1.1
  - typer>=0.15
  - xarray>=2025.1
  - zarr>=3.0
  - pip
  - pip:
      - --editable .
