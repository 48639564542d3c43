# pre-commit's own support for Rust cannot install a member of a workspace, so the hooks go through
# a script that downloads or builds ordelf on first use.
- id: ordelf
  name: ordelf
  description: Check the signature of sources.cfg, or of the paths in `args`
  entry: scripts/hook
  language: script
  # pre-commit matches `files` against no deleted file, and a deletion can break a signature.
  always_run: true
  pass_filenames: false

- id: ordelf-each
  name: ordelf (each file)
  description: Check each changed .elf file as a signature of its own
  entry: scripts/hook --each
  language: script
  files: (?i)\.elf$
  require_serial: true
