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
      - docs/start/tutorial.md
      - docs/start/usage.md
      - docs/start/cli.md
      - docs/modelling/tables.md
      - docs/modelling/constraints.md
      - docs/modelling/questions.md
      - docs/start/glossary.md
  - The LP methods:
      - docs/cutting-planes/cutting-plane.md
      - docs/cutting-planes/open-loop.md
      - docs/cutting-planes/backends.md
      - docs/cutting-planes/techniques.md
      - docs/cutting-planes/separation.md
      - docs/cutting-planes/primal-cutting-plane.md
      - docs/cutting-planes/branch-and-cut.md
      - docs/other-problems/tours.md
      - docs/cutting-planes/scip.md
      - docs/cutting-planes/extending.md
  - The combinatorial methods:
      - docs/internals/primal-dual.md
      - docs/other-problems/applications.md
  - Experiments:
      - docs/cutting-planes/studies.md
      - docs/cutting-planes/report.md
      - results/README.md
      - docs/reference/benchmarks.md
  - Reference:
      - docs/reference/api.md
      - docs/reference/formats.md
      - docs/reference/certificates.md
      - docs/reference/tree-proofs.md
      - docs/reference/vipr.md
      - docs/internals/papers.md
      - docs/internals/architecture.md
