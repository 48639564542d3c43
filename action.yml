name: ordelf
description: Check Twelf signatures and metatheorems, and annotate the lines at fault
branding:
  icon: check-circle
  color: green

inputs:
  paths:
    description: Files, configurations or folders, one a line. A line may be a glob pattern.
    default: sources.cfg
  options:
    description: Options for `ordelf check`, such as `--each --deny-warnings`
    default: ""
  challenge:
    description: The paths of a challenge whose goals must be met, one a line
    default: ""
  sarif-file:
    description: Where to write the same findings as a SARIF log, for code scanning
    default: ""

runs:
  using: composite
  steps:
    - name: Identify this version of ordelf
      id: version
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/scripts/action" identify
    - uses: actions/cache/restore@v6
      id: cache
      with:
        path: ${{ runner.temp }}/ordelf
        key: ordelf-${{ runner.os }}-${{ steps.version.outputs.system }}-${{ runner.arch }}-${{ steps.version.outputs.hash }}
    - name: Download or build ordelf
      if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      env:
        ACTION_REPOSITORY: ${{ github.action_repository }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action" install
    # Saved before the check, so that a proof with an error does not cost the next run a build.
    - uses: actions/cache/save@v6
      if: steps.cache.outputs.cache-hit != 'true'
      with:
        path: ${{ runner.temp }}/ordelf
        key: ${{ steps.cache.outputs.cache-primary-key }}
    - name: Check
      shell: bash
      env:
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_OPTIONS: ${{ inputs.options }}
        INPUT_CHALLENGE: ${{ inputs.challenge }}
        INPUT_SARIF_FILE: ${{ inputs.sarif-file }}
      run: bash "$GITHUB_ACTION_PATH/scripts/action" check
