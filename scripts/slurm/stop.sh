#!/usr/bin/env bash
# Ends the jobs and daemons of the test cluster, if there is one, and removes its folder.
set -euo pipefail
# shellcheck source=scripts/slurm/common.sh
source "$(dirname "$0")/common.sh"

[[ -e $folder ]] || exit 0
check_folder
stop_cluster
rm -rf "$folder"
echo "Stopped the test cluster in $folder."
