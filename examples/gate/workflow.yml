# A GitHub Actions workflow. Copy it to .github/workflows/dkproof.yml, and edit the marked lines.
name: dkproof

on: [push, pull_request]

permissions:
  contents: read

env:
  # EDIT: where dkproof is. Give a folder in your checkout, such as a submodule, or a git URL
  # pinned to a commit: git+https://example.org/dkproof.git@COMMIT
  DKPROOF_SOURCE: ./third_party/dkproof

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
        with:
          submodules: true
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install dkproof
        run: python -m pip install "$DKPROOF_SOURCE"
      # EDIT: your sources. The sanitizers turn an overflow into a crash, which the gate reports.
      - name: Build the filter
        run: >
          cc -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
          -o filter filter.c stuff.c unstuff.c
      # EDIT: your code. Add --word-bits 8 if the library takes only whole bytes.
      - name: Run the gate
        run: >
          dkproof gate usb --encoder './filter encode' --decoder './filter decode'
          --junit dkproof.xml --html dkproof.html
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: dkproof
          path: |
            dkproof.xml
            dkproof.html
