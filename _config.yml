title: The Age of Information
author: the aoilib authors
copyright: "2026"

only_build_toc_files: true
# Without these, notebooks that are not in the table of contents would still be executed.
exclude_patterns: [".*", "_build", "aoilib*", "assignments", "benchmarks", "build", "course", "docs", "grades", "nbgrader-course", "node_modules", "notebooks", "problem-sets", "publishing", "tests", "README.md", "**.ipynb", "**.ipynb_checkpoints"]

execute:
  execute_notebooks: cache
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

latex:
  use_jupyterbook_latex: false
  latex_engine: xelatex
  latex_documents:
    targetname: age-of-information.tex

html:
  home_page_in_navbar: true

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
  local_extensions:
    publishing: .
    course.sphinx_downloads: .
  config:
    # "owner/name" on GitHub, for the Colab and Binder links. If empty, it comes from GITHUB_REPOSITORY or the git remote.
    aoilib_repository: ""
    # The site's address, from which a notebook installs the library. If empty, it is the repository's GitHub Pages.
    aoilib_site: ""
    language: en
    latex_elements:
      extraclassoptions: openany,oneside
      fvset: '\fvset{fontsize=\footnotesize}'
      preamble: '\renewcommand{\arraystretch}{1.2}'
      printindex: ""
      tableofcontents: '\renewcommand{\contentsname}{Contents}\sphinxtableofcontents'
    latex_domain_indices: false
    add_module_names: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    html_context:
      default_mode: auto
    html_copy_source: false
    myst_heading_anchors: 3
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_code_prompt_show: "Show the code"
    nb_code_prompt_hide: "Hide the code"
    html_theme_options:
      navbar_persistent: []
      use_download_button: false
      use_fullscreen_button: false
