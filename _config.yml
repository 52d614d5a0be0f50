title: The Age of Information
author: the aoilib authors
copyright: "2026"

only_build_toc_files: true
# Without these, notebooks that are not in the table of contents would still be executed.
exclude_patterns: [".*", "_build", "aoilib*", "assignments", "benchmarks", "build", "docs", "tests", "README.md", "**.ipynb_checkpoints"]

execute:
  execute_notebooks: cache
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

html:
  home_page_in_navbar: true

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
    - aoilib._display.book
  config:
    language: en
    myst_heading_anchors: 3
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_code_prompt_show: "Show the code"
    nb_code_prompt_hide: "Hide the code"
    html_theme_options:
      navbar_persistent: []
