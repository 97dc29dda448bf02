# `make docs` builds the site. It needs no network, to build or to read.
site_name: exosoft-core
site_dir: build/site
strict: true
use_directory_urls: false  # so that the pages open from a disk

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  icon: {logo: material/orbit}
  palette: {primary: blue grey, accent: deep orange}
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra: {generator: false}
extra_css: [site.css]

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

nav:
  - Start here:
      - Overview: index.md
      - install.md
      - tutorial.md
      - notebook.md
      - glossary.md
  - Worked examples:
      - examples/first-planet.md
      - examples/how-many.md
      - examples/active-star.md
      - examples/transit.md
      - examples/transit-times.md
      - examples/imaged-companion.md
      - examples/binary.md
      - examples/gaia-orbit.md
      - examples/unconverged.md
      - examples/other-codes.md
  - Describing a star:
      - settings.md
      - data.md
      - priors.md
      - noise.md
      - search.md
      - transits.md
      - gaia.md
      - systems.md
      - dynamics.md
      - simulation.md
      - import.md
  - Reading a fit:
      - verdict.md
      - results.md
      - figures.md
      - checks.md
      - model.md
      - python.md
  - Running:
      - workflow.md
      - cluster.md
  - Measurements:
      - performance.md
      - validation.md
  - For developers:
      - contributing.md
      - developers/formats.md
      - developers/other-samplers.md
      - developers/models.md
      - developers/samplers.md
      - developers/search.md
      - developers/checks.md
      - developers/reading.md
      - developers/figures.md
      - developers/workflow.md
      - developers/paper.md
