#!/usr/bin/env bash
# Builds the tool when a source has changed, and runs it.
#   ./run.sh              rate a bundled sample
#   ./run.sh build        build only: dist/credibility
#   ./run.sh package ...  the packages, in dist/packages: all, or any of wheel, r, nuget, linux, windows and image
#   ./run.sh test ...     the tests; further arguments go to dotnet test
#   ./run.sh bench ...    the benchmarks; CREDIBILITY_TOOL names an executable to measure in place of building one
#   ./run.sh fuzz ...     fuzz a parser: parquet, snappy or csv, then the seconds
#   ./run.sh ARGS...      dist/credibility ARGS, from the caller's folder
# CREDIBILITY_BUILD chooses the build: an instruction set, baseline or readytorun. See docs/guides/install.md.
set -euo pipefail

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")" && pwd)
tool=$root/dist/credibility
stamp=$root/dist/.built
wanted=${CREDIBILITY_BUILD:-}
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1

# In the repository's root, so that global.json chooses the SDK.
sdk() {
  if ! command -v dotnet >/dev/null; then
    echo "error: dotnet was not found. Install the .NET 10 SDK and put it on the PATH." >&2
    exit 1
  fi
  (cd "$root" && dotnet "$@")
}

# A native executable refuses to start on a processor or a C library that is too old for it.
runs_here() {
  (ulimit -c 0 && "$tool" --version && exit) >/dev/null 2>&1
}

# The stamp holds the kind of build. Folders count as sources, since deleting a file changes only its folder.
# The bindings and the packaging, also in engine/, are no part of the tool.
is_current() {
  [[ -x $tool && -s $stamp ]] &&
    [[ -z $wanted || $wanted == "$(<"$stamp")" ]] &&
    [[ -z $(find "$root"/{engine/Credibility.*,io,global.json,run.sh,Directory.*} -newer "$stamp" -print -quit) ]] &&
    runs_here
}

# Not this processor's own set, so that one build serves a cluster of mixed nodes.
default_instruction_set() {
  local flag
  for flag in avx avx2 bmi1 bmi2 f16c fma abm movbe; do
    grep -qsw "$flag" /proc/cpuinfo || { echo baseline; return; }
  done
  echo x86-64-v3
}

# Analyzers are left to the plain build, and a folder of its own keeps this one from passing for it.
# The build servers outlive this script, and must not inherit the lock.
publish() {
  rm -rf "$root/dist/app.new"
  sdk publish engine/Credibility.Cli --configuration Release --use-current-runtime -p:RunAnalyzers=false -p:Assertions=false \
    --artifacts-path "$root/artifacts/publish-$1" --output dist/app.new --verbosity quiet "${@:2}" 9>&-
}

publish_native() {
  local log=$root/dist/native.log set=${kind#baseline} status=0
  publish native -p:PublishAot=true -p:IlcInstructionSet="${set//,/%2C}" >"$log" 2>&1 || status=$?
  ((status == 0)) && return

  # No other kind of build is tried after a signal, an error in the sources, or a choice of the user's.
  if ((status > 128)) || [[ -n $wanted ]] || grep -qE 'error CS[0-9]+|^error: dotnet' "$log"; then
    cat "$log"
    exit "$status"
  fi
  fall_back "it failed, see $log"
}

fall_back() {
  echo "note: no native build ($1). Building with ReadyToRun, which is slower and needs .NET to run."
  kind=readytorun
}

# Fills dist/app.new, and leaves the kind of build in $kind.
compile() {
  kind=${wanted:-$(default_instruction_set)}
  if [[ -z $wanted && $OSTYPE != linux* ]]; then
    fall_back "it is for Linux"
  elif [[ -z $wanted ]] && ! command -v clang >/dev/null && ! command -v gcc >/dev/null; then
    fall_back "it needs gcc or clang"
  fi
  if [[ $kind != readytorun ]]; then publish_native; fi
  if [[ $kind == readytorun ]]; then publish readytorun --no-self-contained -p:PublishReadyToRun=true; fi
}

build() {
  is_current && return
  mkdir -p "$root/dist"
  (
    # Jobs that start together build once.
    if command -v flock >/dev/null; then flock 9; fi
    is_current && exit
    echo "Building dist/credibility, which takes a few minutes ..."
    # Stamped with the start, so that an edit made during the build is not missed.
    touch "$stamp.start"
    compile
    rm -rf "$stamp" "$root/dist/app"
    mv "$root/dist/app.new" "$root/dist/app"
    ln -sf app/credibility "$tool"
    echo "$kind" >"$stamp.new"
    touch -r "$stamp.start" "$stamp.new"
    mv "$stamp.new" "$stamp"
  ) >&2 9>"$root/dist/.lock"
}

# The launcher of a ReadyToRun build looks for the runtime only in DOTNET_ROOT and the system's usual places.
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
  package)
    exec "$root/engine/packaging/package" "${@:2}"
    ;;
  test)
    # With assertions, so in a folder that no other build reads. Analyzers are left to the plain build.
    sdk test tests/Credibility.Tests --configuration Release -p:Assertions=true -p:RunAnalyzers=false \
      --artifacts-path "$root/artifacts/tests" "${@:2}"
    ;;
  fuzz)
    exec "$root/tests/Credibility.Fuzz/fuzz.sh" "${@:2}"
    ;;
  bench)
    if [[ -z ${CREDIBILITY_TOOL:-} ]]; then build; fi
    sdk build bench/Credibility.Benchmarks --configuration Release --verbosity quiet >&2
    export CREDIBILITY_TOOL=${CREDIBILITY_TOOL:-$tool}
    exec "$root/artifacts/bin/Credibility.Benchmarks/release/Credibility.Benchmarks" "${@:2}"
    ;;
  *)
    build
    exec "$tool" "$@"
    ;;
esac
