# Build with `python -m mkdocs build --strict -f .ci/mkdocs.yml`, or read and search with `serve` in place of `build`.
site_name: fishkit
site_description: Stock assessment and catch advice from a spreadsheet
docs_dir: ../docs
site_dir: ../site
use_directory_urls: false

theme:
  name: material
  # Otherwise each page would fetch its font from another site.
  font: false
  features: [navigation.sections, navigation.footer, search.highlight, content.code.copy]

plugins: [search]

markdown_extensions:
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true
      # The same anchors as GitHub's, so that a link works in both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Contents: index.md
      - Install: how-to/install.md
      - Tutorial: tutorial.md
      - The app: how-to/app.md
      - Coming from other tools: how-to/from-other-tools.md
      - Upgrade notes: upgrading.md
  - Prepare data:
      - Data files: how-to/data.md
      - Catch rates from logbooks: how-to/cpue.md
  - Give advice:
      - Assess a stock: how-to/assess.md
      - Read the sheet: how-to/reading-the-sheet.md
      - Share the results: how-to/reports.md
      - Update a year later: how-to/update.md
      - Mixed fisheries: how-to/mixed.md
      - Catch alone: how-to/catch-only.md
      - Many stocks: how-to/many-stocks.md
  - Go further:
      - Compare methods: how-to/compare.md
      - Projections: how-to/projections.md
      - Harvest rules: how-to/harvest-rules.md
      - Trials of estimators: how-to/trials.md
      - Fleets: how-to/fleet.md
      - Species dominance: how-to/markov.md
      - Scenarios and Python: how-to/scenarios.md
      - Plugins: how-to/plugins.md
  - Methods:
      - The assessment: methods/assess.md
      - The advice: methods/advice.md
      - Mixed fisheries: methods/mixed.md
      - Production models: methods/models.md
      - State-space model: methods/state-space.md
      - Continuous-time model: methods/continuous-time.md
      - Catch alone: methods/catch-only.md
      - Intervals, ranking and diagnostics: methods/comparison.md
      - Operating models: methods/operating-models.md
      - The fleet model: methods/fleet.md
      - Papers reproduced: methods/reproductions.md
      - Benchmarks: methods/benchmarks.md
  - Look up:
      - Glossary: glossary.md
      - Reference: reference.md
      - Contributing: contributing.md
