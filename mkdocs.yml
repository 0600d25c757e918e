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
nav:
  - README.md
  - Start:
      - docs/tutorial.md
      - docs/usage.md
      - docs/cli.md
      - docs/tables.md
      - docs/constraints.md
      - docs/questions.md
      - docs/glossary.md
  - The LP methods:
      - docs/cutting-plane.md
      - docs/open-loop.md
      - docs/backends.md
      - docs/techniques.md
      - docs/separation.md
      - docs/primal-cutting-plane.md
      - docs/branch-and-cut.md
      - docs/tours.md
      - docs/scip.md
      - docs/extending.md
  - The combinatorial methods:
      - docs/primal-dual.md
      - docs/applications.md
  - Experiments:
      - docs/studies.md
      - docs/report.md
      - results/README.md
      - docs/benchmarks.md
  - Reference:
      - docs/api.md
      - docs/formats.md
      - docs/certificates.md
      - docs/tree-proofs.md
      - docs/vipr.md
      - docs/papers.md
      - docs/architecture.md
