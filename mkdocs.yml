site_name: albp-rllib
site_description: Train, compare and serve scheduling policies for assembly lines
site_dir: site
use_directory_urls: false  # The site then also opens from its folder, without a server.
exclude_docs: |
  /hooks.py
  __pycache__/
hooks: [docs/hooks.py]
watch: [README.md, albp_rllib]

# The site loads nothing from outside, so it names no web font and no repository.
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer, toc.follow]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}
extra:
  generator: false

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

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
      - tutorial.md
      - app.md
      - python.md
      - examples.md
      - glossary.md
  - Describing a line:
      - lines.md
      - plants.md
      - factory.md
      - tables.md
      - your-tables.md
      - exports.md
  - Planning:
      - solving.md
      - replanning.md
      - actuals.md
      - calibration.md
      - stability.md
      - questions.md
      - risk.md
      - floor.md
      - pictures.md
      - balancing.md
      - evaluating.md
  - Training and serving:
      - your-plant.md
      - plant-policy.md
      - running.md
      - training.md
      - weekly.md
      - research.md
      - cluster.md
      - serving.md
  - Python reference:
      - reference/lines.md
      - reference/solving.md
      - reference/planning.md
      - reference/balancing.md
      - reference/comparing.md
      - reference/training.md
      - reference/envs.md
      - reference/serving.md
  - Background:
      - benchmarks.md
      - balancing-search.md
      - paper.md
      - architecture.md
