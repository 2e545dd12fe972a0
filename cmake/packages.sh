# shellcheck shell=bash disable=SC2034
# The Debian and Ubuntu packages that quickstart and CI install.

build_packages=(g++ cmake make ninja-build libdeal.ii-dev libgmsh-dev libmuparser-dev
  libboost-program-options-dev libboost-serialization-dev openmpi-bin)
# Later deal.II packages link with mold, but only recommend it. Without it, a link takes half a minute.
if ! grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; then
  build_packages+=(mold)
fi
test_packages=(libgtest-dev numdiff gmsh python3 python3-numpy python3-scipy python3-vtk9
  python3-meshio meshio-tools)
# Ubuntu has Chromium only as a snap.
if grep -qs '^ID=debian' /etc/os-release; then
  test_packages+=(chromium)
fi

# Stops before apt-get fetches gigabytes that CMake would then refuse.
check_packaged_deal_ii() {
  local version
  version=$(apt-cache show --no-all-versions libdeal.ii-dev 2>/dev/null | sed -n 's/^Version: //p') || true
  if [[ -z $version ]] || dpkg --compare-versions "$version" lt 9.4; then
    echo "Comoving needs deal.II 9.4 or newer, but this system's packages have ${version:-none}." \
      "Use Debian 12, Ubuntu 24.04 or a later release, or install deal.II as doc/clusters.md says," \
      "and set DEAL_II_DIR." >&2
    exit 1
  fi
}

install_packages() {
  if [[ -n ${DEAL_II_DIR:-} ]]; then
    return
  fi
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu. Install deal.II as doc/clusters.md says, and set DEAL_II_DIR." >&2
    exit 1
  fi

  local package missing=() as_root=()
  for package in "$@"; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
      missing+=("$package")
    fi
  done
  if ((${#missing[@]} == 0)); then
    return
  fi

  echo "These packages are missing, and will now be installed with apt-get: ${missing[*]}"
  if ((EUID != 0)); then
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq
  if [[ " ${missing[*]} " == *" libdeal.ii-dev "* ]]; then
    check_packaged_deal_ii
  fi
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# A compiler that reads deal.II's headers takes up to 2.5 GB.
build_jobs() {
  local by_memory
  by_memory=$(awk '/^MemAvailable/ { print int($2 / 2500000) }' /proc/meminfo 2>/dev/null || true)
  by_memory=${by_memory:-2}
  echo $((by_memory < 1 ? 1 : (by_memory < $(nproc) ? by_memory : $(nproc))))
}
