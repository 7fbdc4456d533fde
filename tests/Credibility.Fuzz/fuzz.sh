#!/usr/bin/env bash
# ./run.sh fuzz TARGET [SECONDS] fuzzes a parser with AFL++. ./run.sh fuzz TARGET FILE runs one input, and shows how it fails.
# The inputs that reached new code are kept in artifacts/fuzz/TARGET, and the next run starts from them.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
target=${1:-}
seconds=${2:-60}
if [[ ! $target =~ ^(parquet|snappy|csv)$ ]] || [[ ! $seconds =~ ^[0-9]+$ && ! -f $seconds ]]; then
  echo "Usage: ./run.sh fuzz parquet|snappy|csv [SECONDS|FILE]" >&2
  exit 2
fi

work=$root/artifacts/fuzz/$target
built=$root/artifacts/fuzz/build/bin/Credibility.Fuzz/release
mkdir -p "$work"
(cd "$root" && dotnet build tests/Credibility.Fuzz --configuration Release --verbosity quiet \
  --artifacts-path artifacts/fuzz/build -p:Assertions=true -p:RunAnalyzers=false) >&2

if [[ ! $seconds =~ ^[0-9]+$ ]]; then
  exec dotnet "$built/Credibility.Fuzz.dll" replay "$target" "$work/replayed" "$seconds"
fi

if ! command -v afl-fuzz >/dev/null; then
  echo "error: afl-fuzz was not found. Install AFL++, which Debian calls afl++." >&2
  exit 1
fi

rm -rf "$work/app"
cp -r "$built" "$work/app"
dotnet "$built/Credibility.Fuzz.dll" instrument "$work/app/Credibility.IO.dll"
dotnet "$built/Credibility.Fuzz.dll" seed "$target" "$work/corpus"

# AFL++ looks for its own instrumentation and for a machine tuned to it. Neither is needed here.
export AFL_SKIP_BIN_CHECK=1 AFL_SKIP_CPUFREQ=1 AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES=1 AFL_NO_AFFINITY=1 AFL_FAST_CAL=1
export AFL_MAP_SIZE=65536 AFL_DISABLE_TRIM=1
run=$(mktemp -d "$work/run-XXXXXX")
afl-fuzz -i "$work/corpus" -o "$run" -t 10000 -m none -V "$seconds" -- \
  dotnet "$work/app/Credibility.Fuzz.dll" serve "$target" "$work/input"

for input in "$run"/default/queue/id*; do
  if [[ $input != *,orig:* ]]; then cp "$input" "$work/corpus/$(sha1sum <"$input" | cut -c1-16)"; fi
done
grep -E '^(execs_done|corpus_count|edges_found|saved_crashes|saved_hangs) ' "$run/default/fuzzer_stats"
if find "$run"/default/{crashes,hangs} -name 'id*' | grep .; then
  echo "To see how one of these fails: ./run.sh fuzz $target FILE" >&2
  exit 1
fi
