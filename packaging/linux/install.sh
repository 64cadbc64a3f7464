#!/bin/sh
# Installs GSSW for this user alone, with a menu entry, an icon and the .gssw file type: ./install.sh [--remove]
set -eu

source=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd -P)
target="${HOME:?}/.local/opt/gssw"
commands="$HOME/.local/bin"
data="${XDG_DATA_HOME:-$HOME/.local/share}"
entry="$data/applications/gssw.desktop"
icon="$data/icons/hicolor/scalable/apps/gssw.svg"
type="$data/mime/packages/gssw.xml"

# Desktops without these tools read the files directly.
refresh() {
    update-mime-database "$data/mime" >/dev/null 2>&1 || true
    update-desktop-database "$data/applications" >/dev/null 2>&1 || true
}

is_our_link() {
    [ "$(readlink "$commands/$1")" = "$target/$1" ]
}

case "$*" in
"") ;;
--remove)
    for name in gssw gssw-desktop; do
        if is_our_link $name; then rm "$commands/$name"; fi
    done
    rm -f "$entry" "$icon" "$type"
    if [ -d "$target" ]; then
        cd "$target"
        rm -rf _internal gssw gssw-desktop gssw.svg install.sh LICENSE.txt THIRD-PARTY-LICENCES.txt SHA256SUMS
        rmdir "$target" 2>/dev/null || echo "$target holds other files, which were left."
    fi
    refresh
    echo "GSSW is removed. Your studies, and the settings in $data/GSSW, were left."
    exit
    ;;
*)
    echo "Usage: install.sh [--remove]" >&2
    exit 2
    ;;
esac

if ! (cd "$source" && sha256sum --check --quiet SHA256SUMS); then
    echo "This copy of GSSW is damaged or changed, so nothing was installed. Unpack the archive again." >&2
    exit 1
fi
mkdir -p "$target" "$commands" "${entry%/*}" "${icon%/*}" "${type%/*}"
if [ "$source" != "$(cd "$target" && pwd -P)" ]; then
    # The copy is made first, so that a full disk leaves an earlier version whole.
    draft=$(mktemp -d "$target.XXXXXX")
    trap 'chmod -R u+w "$draft"; rm -rf "$draft"' EXIT
    (cd "$source" && cp -RP --preserve=links _internal gssw gssw-desktop gssw.svg install.sh ./*LICEN*.txt SHA256SUMS "$draft")
    chmod -R u+w "$draft"
    rm -rf "$target/_internal"
    mv -f "$draft"/* "$target"
fi
for name in gssw gssw-desktop; do
    if is_our_link $name || [ ! -e "$commands/$name" ]; then
        ln -sf "$target/$name" "$commands/$name"
    else
        echo "$commands/$name is another program, and was left. This one is $target/$name."
    fi
done
cp "$target/gssw.svg" "$icon"

# A desktop entry unescapes its command twice.
program=$(printf %s "$target/gssw-desktop" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
cat >"$entry" <<EOF
[Desktop Entry]
Type=Application
Name=GSSW
Comment=Design and analyse group sequential stepped-wedge trials
Exec="$program" %f
Icon=gssw
Categories=Science;Math;
MimeType=application/x-gssw-study;
StartupWMClass=GSSW
EOF
cat >"$type" <<EOF
<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-gssw-study">
    <comment>GSSW study</comment>
    <sub-class-of type="application/json"/>
    <icon name="gssw"/>
    <glob pattern="*.gssw"/>
  </mime-type>
</mime-info>
EOF
refresh
echo "GSSW is installed in $target, and is in your applications menu."
case ":$PATH:" in
*":$commands:"*) ;;
*) echo "To use the gssw command, add $commands to your PATH." ;;
esac
