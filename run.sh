#!/usr/bin/env bash
# Builds the tool when a source has changed, and runs it.
#   ./run.sh              rate a bundled sample
#   ./run.sh build        build only: dist/credibility
#   ./run.sh test ...     the tests; further arguments go to dotnet test
#   ./run.sh bench ...    the benchmarks
#   ./run.sh ARGS...      dist/credibility ARGS, from the caller's folder
set -euo pipefail

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")" && pwd)
tool=$root/dist/credibility
stamp=$root/dist/.built
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1

# In the repository's root, so that global.json chooses the SDK.
sdk() {
  if ! command -v dotnet >/dev/null; then
    echo "error: dotnet was not found. Install the .NET 10 SDK and put it on the PATH." >&2
    exit 1
  fi
  (cd "$root" && dotnet "$@")
}

# Folders count as sources, since deleting a file changes only its folder.
is_current() {
  [[ -x $tool && -e $stamp ]] &&
    [[ -z $(find "$root"/{engine,io,global.json} "$root"/Directory.*.props -newer "$stamp" -print -quit) ]]
}

build() {
  is_current && return
  mkdir -p "$root/dist"
  (
    # Jobs that start together build once.
    if command -v flock >/dev/null; then flock 9; fi
    is_current && exit
    echo "Building dist/credibility ..."
    # Stamped with the start, so that an edit made during the build is not missed.
    touch "$stamp.new"
    rm -rf "$root/dist/app.new"
    # The build servers outlive this script, and must not inherit the lock.
    sdk publish engine/Credibility.Cli --configuration Release --use-current-runtime --no-self-contained \
      -p:PublishReadyToRun=true --output dist/app.new --verbosity quiet 9>&-
    rm -rf "$root/dist/app"
    mv "$root/dist/app.new" "$root/dist/app"
    ln -sf app/credibility "$tool"
    mv "$stamp.new" "$stamp"
  ) >&2 9>"$root/dist/.lock"
}

# The tool's launcher looks for the runtime only in DOTNET_ROOT and the system's usual places.
if [[ -z ${DOTNET_ROOT:-} ]] && command -v dotnet >/dev/null; then
  DOTNET_ROOT=$(dirname "$(readlink -f "$(command -v dotnet)")")
  if [[ -d $DOTNET_ROOT/shared ]]; then export DOTNET_ROOT; fi
fi

if (($# == 0)); then
  set -- rate --job "$root/data-samples/hachemeister.toml"
fi

case $1 in
  build)
    build
    ;;
  test)
    sdk test tests/Credibility.Tests --configuration Release "${@:2}"
    ;;
  bench)
    build
    sdk build bench/Credibility.Benchmarks --configuration Release --verbosity quiet >&2
    CREDIBILITY_TOOL=$tool exec "$root/artifacts/bin/Credibility.Benchmarks/release/Credibility.Benchmarks" "${@:2}"
    ;;
  *)
    build
    exec "$tool" "$@"
    ;;
esac
