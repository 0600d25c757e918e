# `make docs` copies the pages to build/manual, and builds build/site from them.
site_name: cutplane
docs_dir: build/manual
site_dir: build/site
use_directory_urls: false
theme: readthedocs
exclude_docs: __pycache__/
validation:
  anchors: warn
  unrecognized_links: warn
  nav: {omitted_files: ignore}  # the pages of findings, which results/README.md lists
hooks: [docs/navigation.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            allow_inspection: false
            docstring_options: {warnings: false}
            extensions: [docs/fences.py]
            filters: ["!^_"]
            heading_level: 3
            merge_init_into_class: true
            show_bases: false
            show_root_heading: true
            show_source: false
