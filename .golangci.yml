version: "2"
run:
  tests: true
  timeout: 20m
linters:
  default: standard
  enable: [errorlint, gocritic, misspell, nilerr, revive, unconvert, unparam]
  settings:
    gocritic:
      # The first objects to reusing a buffer, and the second to what the assembly generator needs.
      disabled-checks: [appendAssign, assignOp]
    errcheck:
      # Closing what was only read, and printing to the terminal, leave nothing to be done on failure.
      exclude-functions:
        - (io.Closer).Close
        - (io.ReadCloser).Close
        - fmt.Fprintf
        - fmt.Fprintln
  exclusions:
    rules:
      - linters: [errcheck]
        source: "^\\s*defer .*\\.Close\\(\\)$"
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
