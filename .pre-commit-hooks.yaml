# pre-commit's own support for Rust cannot install a member of a workspace, so the hooks go through
# a script that builds ordelf on first use.
- id: ordelf
  name: ordelf
  description: Check the signature of sources.cfg, or of the paths in `args`, when a source changes
  entry: scripts/hook
  language: script
  files: (?i)\.(elf|thm|quy|cfg)$
  pass_filenames: false

- id: ordelf-each
  name: ordelf (each file)
  description: Check each changed .elf file as a signature of its own
  entry: scripts/hook --each
  language: script
  files: (?i)\.elf$
  require_serial: true
