# conda env create -f environment.yml && conda activate exosoft-core && pip install .
# A test keeps this file in step with pyproject.toml.
name: exosoft-core
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - c-compiler
  - pip
  - setuptools>=77
  - cython>=3.0
  - astropy>=7.0
  - contourpy>=1.3
  - emcee>=3.1
  - fonttools>=4.50
  - h5netcdf>=1.6
  - h5py>=3.11
  - jinja2>=3.1
  - matplotlib>=3.11
  - numpy>=2.0
  - openpyxl>=3.1
  - pillow>=10
  - pydantic>=2.11
  - pyerfa>=2.0
  - pygments
  - pyyaml>=6.0
  - scipy>=1.14
  - snakemake>=9.27,<10
  - threadpoolctl>=3.5
  - tqdm>=4.66
