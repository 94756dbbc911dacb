# Zensical reads this file.
site_name: albp-rllib
site_description: Train, compare and serve scheduling policies for assembly lines
docs_dir: build/docs  # docs/build_site.py fills it.
site_dir: site
use_directory_urls: false  # The site then also opens from its folder, without a server.

# The site loads nothing from outside, so it names no web font and no repository.
theme:
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer, toc.follow]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}
extra:
  generator: false

validation:
  invalid_links: true
  invalid_link_anchors: true

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            docstring_options: {returns_named_value: false, returns_multiple_items: false}
            docstring_section_style: list
            # Pydantic's own members and a few helpers are no part of the API.
            filters: ["!^_", "!^model_", "!^(of|option_values|make_schedule|metadata)$"]
            heading_level: 2
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            line_length: 80
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true

nav:
  - Home: index.md
  - Start here:
      - start/planner.md
      - start/ml-engineer.md
      - start/researcher.md
      - start/contributor.md
      - glossary.md
  - For planners:
      - app.md
      - Your data: [exports.md, your-tables.md, tables.md, lines.md, plants.md, factory.md]
      - Planning: [solving.md, floor.md, pictures.md, questions.md, risk.md]
      - Replanning: [actuals.md, stability.md, replanning.md, calibration.md]
      - balancing.md
  - For ML engineers:
      - your-plant.md
      - running.md
      - training.md
      - weekly.md
      - serving.md
      - cluster.md
  - For researchers:
      - plant-policy.md
      - research.md
      - evaluating.md
      - benchmarks.md
      - paper.md
      - balancing-search.md
  - For contributors:
      - architecture.md
  - Python:
      - python.md
      - examples.md
      - reference/lines.md
      - reference/solving.md
      - reference/planning.md
      - reference/balancing.md
      - reference/comparing.md
      - reference/training.md
      - reference/envs.md
      - reference/serving.md
