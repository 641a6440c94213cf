# Turn these on with: .venv/bin/pre-commit install
# They use the versions that the project pins, through make.
repos:
  - repo: local
    hooks:
      - id: format
        name: make format
        entry: make format
        language: system
        types_or: [python, javascript]
        pass_filenames: false
      - id: check
        name: make check
        entry: make check
        language: system
        types_or: [python, javascript, toml]
        pass_filenames: false
