site_name: rsvd-widgets
use_directory_urls: false  # so that the built pages also open from disk
exclude_docs: |
  /theme/
  *.py
  __pycache__/

theme:
  name: null
  custom_dir: docs/theme
  include_search_page: true
  search_index_only: false
hooks:
  - docs/theme/hooks.py

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - toc
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex:
      generic: true
      inline_syntax: [dollar]
      block_syntax: [dollar]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/theme/docstrings.py]
            filters: ["!^_"]
            members_order: source
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Getting started:
      - getting-started.md
      - Tutorials: tutorials.md
      - explorer.md
      - glossary.md
  - How-to:
      - how-to/2020.md
      - how-to/holidays.md
      - how-to/residual-seasonality.md
      - how-to/update.md
      - how-to/many.md
      - Coming from X-13: from-x13.md
  - Methods:
      - scales.md
      - regarima.md
      - Pre-treatment: pretreatment.md
      - rsvd.md
      - model.md
      - x11-seats.md
      - high-frequency.md
      - diagnostics.md
      - Reconciliation: reconciliation.md
      - growth.md
      - accuracy.md
  - Reference:
      - python.md
      - reference/adjusting.md
      - reference/settings.md
      - reference/details.md
      - reference/tests.md
      - reference/sums.md
      - reference/io.md
      - files.md
      - many-series.md
      - publishing.md
      - upgrading.md
      - architecture.md
