# conda env create -f environment.yml; conda activate mtsift; mtsift serve
name: mtsift
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - bokeh>=3.9.0,<3.11
  - cachetools>=5.3.0
  - dask>=2025.1.0
  - defusedxml>=0.7.1
  - distributed>=2025.1.0
  - h5netcdf>=1.6.4
  - h5py>=3.11.0
  - markupsafe>=2.1.2
  - matplotlib>=3.9.0
  - numba>=0.61.0
  - numpy>=2.0.0
  - openpyxl>=3.1.2,<4
  - param>=2.2.0,<3
  - platformdirs>=4.0.0
  - polars>=1.20.0
  - psutil>=6.0.0
  - pydantic>=2.9.0,<3
  - pyproj>=3.6.0
  - rich>=13.0.0
  - scipy>=1.13.0
  - tomli-w>=1.1.0
  - tornado>=6.4.1,<7
  - typer>=0.16.0
  - xarray>=2025.8.0
  - zarr>=3.0.8,<4
  - pip
  - pip:
      # conda-forge's Panel can lag behind this bound, and its HoloViews would bring that one.
      - holoviews>=1.23.0,<2
      - panel>=1.9.6,<1.12
      - --editable .
