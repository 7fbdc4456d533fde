# shellcheck shell=bash disable=SC2034
# What the packaging scripts share.
packaging=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
repository=$(cd "$packaging/../.." && pwd)
version=$(sed -n 's:.*<Version>\(.*\)</Version>.*:\1:p' "$repository/Directory.Build.props")
# Whoever unpacks a package must be able to read it.
umask 022

fail() {
  echo "error: $*" >&2
  exit 1
}

# require PROGRAM CURE
require() {
  command -v "$1" >/dev/null || fail "$1 was not found. $2"
}

# The processor, as .NET names it.
architecture() {
  uname -m | sed 's/x86_64/x64/; s/aarch64/arm64/'
}

# Fills a folder with the notices, and with the licences' texts that the .NET SDK and the system have.
copy_licences() {
  local sdk text
  sdk=$(dirname "$(readlink -f "$(command -v dotnet)")")
  mkdir -p "$1"
  install -m 644 "$repository/THIRD-PARTY-NOTICES.md" "$1"
  for text in LICENSE.txt ThirdPartyNotices.txt; do
    if [[ -f $sdk/$text ]]; then install -m 644 "$sdk/$text" "$1/dotnet-$text"; fi
  done
  if [[ -f /usr/share/common-licenses/Apache-2.0 ]]; then install -m 644 /usr/share/common-licenses/Apache-2.0 "$1"; fi
}
