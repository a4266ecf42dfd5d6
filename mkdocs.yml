site_name: minimaxloc
site_description: Fast, proven minimax facility location
strict: true

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]

nav:
  - Start here:
      - index.md
      - several-bases.md
      - base-and-hospital.md
      - modelling.md
  - Guides:
      - planning.md
      - roads.md
      - travel-times.md
      - maps.md
      - layers.md
      - notebooks.md
      - many-sites.md
      - large-data.md
      - large-covers.md
      - auditing.md
      - migrating.md
  - Reference:
      - api.md
      - api-geo.md
      - api-network.md
      - api-others.md
      - command-line.md
      - files.md
      - api-rare-cases.md
      - limits.md
      - platforms.md
  - How it works:
      - method.md
      - p-center.md
      - performance.md
      - paper.md
      - experiment.md
      - contributing.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            # The sources and stubs are read, not imported, so the site builds without a compiler.
            allow_inspection: false
            docstring_style: google
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
              returns_multiple_items: false
              returns_named_value: false
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
