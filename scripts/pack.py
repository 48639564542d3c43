"""Packs one binary as an archive, a wheel and a .deb. `scripts/package` runs this.

usage: pack.py ORDELF FOLDER
"""

import base64
import gzip
import hashlib
import json
import os
import re
import shutil
import struct
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
DOCUMENTS = "share/doc/ordelf"
LICENCES = ["LICENSE-APACHE", "LICENSE-MIT", "THIRD-PARTY-LICENSES"]
COMPLETIONS = {
    "bash": "share/bash-completion/completions/ordelf",
    "zsh": "share/zsh/site-functions/_ordelf",
    "fish": "share/fish/vendor_completions.d/ordelf.fish",
}
DEBIAN_ARCHITECTURES = {"x86_64": "amd64", "aarch64": "arm64"}


@dataclass
class Release:
    tree: Path  # has the layout of /usr/local
    program: str
    version: str
    target: str
    description: str
    licence: str

    @property
    def binary(self) -> Path:
        return self.tree / "bin" / self.program

    @property
    def processor(self) -> str:
        return self.target.split("-")[0]


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode())


def is_static(binary: Path) -> bool:
    """Whether this 64-bit ELF program names no dynamic loader."""
    data, pt_interp = binary.read_bytes(), 3
    (start,), (size, count) = struct.unpack_from("Q", data, 32), struct.unpack_from("HH", data, 54)
    kinds = [struct.unpack_from("I", data, start + size * index)[0] for index in range(count)]
    return pt_interp not in kinds


def third_party_licences(metadata: Any, start: str) -> str:
    """The licence files of the crates that `start` depends on, each text once."""
    nodes = {node["id"]: node for node in metadata["resolve"]["nodes"]}
    used, pending = set[str](), [start]
    while pending:
        for dependency in nodes[pending.pop()]["deps"]:
            is_linked = any(kind["kind"] is None for kind in dependency["dep_kinds"])
            if is_linked and dependency["pkg"] not in used:
                used.add(dependency["pkg"])
                pending.append(dependency["pkg"])
    holders: dict[str, list[str]] = {}
    for crate in metadata["packages"]:
        if crate["id"] in used and crate["source"]:
            texts = [
                path.read_text(encoding="utf-8", errors="replace")
                for path in sorted(Path(crate["manifest_path"]).parent.rglob("*"))
                if re.match("licen[cs]e|copying|notice", path.name.lower()) and path.is_file()
            ]
            for text in dict.fromkeys(texts or [f"Licensed under {crate['license']}.\n"]):
                holders.setdefault(text, []).append(f"{crate['name']} {crate['version']}")
    return "\n".join(f"==== {', '.join(crates)}\n\n{text}" for text, crates in holders.items())


def stage(binary: Path, scratch: Path) -> Release:
    """Lays out everything that is installed."""
    target = output("rustc", "-vV").split("host: ")[1].split()[0]
    metadata = json.loads(
        output("cargo", "metadata", "--locked", "--format-version=1",
               f"--filter-platform={target}", f"--manifest-path={ROOT / 'Cargo.toml'}"))
    crate = next(crate for crate in metadata["packages"] if crate["name"] == "ordelf")
    version = crate["version"]
    if output(binary, "--version").split() != ["ordelf", version]:
        sys.exit(f"error: {binary} is not ordelf {version}")

    tree = scratch / f"ordelf-{version}-{target}"
    program = "ordelf.exe" if "windows" in target else "ordelf"
    release = Release(tree, program, version, target, crate["description"], crate["license"])
    release.binary.parent.mkdir(parents=True)
    shutil.copy(binary, release.binary)
    output(binary, "man", tree / "share/man/man1")
    for shell, path in COMPLETIONS.items():
        write(tree / path, output(binary, "completions", shell))
    documents = tree / DOCUMENTS
    shutil.copytree(ROOT / "docs", documents / "docs")
    for name in ("README.md", "LICENSE-APACHE", "LICENSE-MIT"):
        shutil.copy(ROOT / name, documents)
    write(documents / "THIRD-PARTY-LICENSES", third_party_licences(metadata, crate["id"]))
    # Windows would look for a bare `bash` in its own folders before those of the PATH.
    bash = shutil.which("bash") or "bash"
    write(documents / "source-hash", output(bash, (ROOT / "scripts/source-hash").as_posix()))
    for entry in tree.rglob("*"):
        entry.chmod(0o755 if entry.is_dir() or entry == release.binary else 0o644)
    return release


def archive(release: Release, folder: Path) -> Path:
    def owned_by_root(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid = entry.gid = 0
        entry.uname = entry.gname = "root"
        return entry

    path = folder / f"{release.tree.name}.tar.gz"
    with tarfile.open(path, "w:gz") as tar:
        tar.add(release.tree, release.tree.name, filter=owned_by_root)
    return path


def wheel_platforms(release: Release) -> list[str]:
    processor = release.processor
    if "windows" in release.target:
        return ["win_amd64" if processor == "x86_64" else "win_arm64"]
    if "darwin" in release.target:
        return [f"macosx_11_0_{processor.replace('aarch64', 'arm64')}"]
    if is_static(release.binary):
        return [f"{it}_{processor}" for it in ("manylinux2014", "manylinux_2_17", "musllinux_1_1")]
    return [f"linux_{processor}"]


def wheel(release: Release, folder: Path) -> Path:
    """A wheel with no Python in it: an installer puts its one script on the PATH."""
    version = re.sub(r"-([a-z]+)\.?", r"\1", release.version)  # 1.0.0-rc.1 is 1.0.0rc1
    name, platforms = f"ordelf-{version}", wheel_platforms(release)
    info, documents = f"{name}.dist-info", release.tree / DOCUMENTS
    metadata = [
        "Metadata-Version: 2.4",
        "Name: ordelf",
        f"Version: {version}",
        f"Summary: {release.description}",
        f"License-Expression: {release.licence}",
        *(f"License-File: {licence}" for licence in LICENCES),
        "Description-Content-Type: text/markdown",
        "",
        (documents / "README.md").read_text(encoding="utf-8"),
    ]
    header = ["Wheel-Version: 1.0", "Generator: ordelf", "Root-Is-Purelib: false"]
    tags = [f"Tag: py3-none-{platform}" for platform in platforms]
    script = f"{name}.data/scripts/{release.program}"
    files = {
        script: release.binary.read_bytes(),
        **{f"{info}/licenses/{it}": (documents / it).read_bytes() for it in LICENCES},
        f"{info}/METADATA": "\n".join(metadata).encode(),
        f"{info}/WHEEL": "\n".join([*header, *tags, ""]).encode(),
    }
    record = ""
    for member, data in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
        record += f"{member},sha256={digest},{len(data)}\n"
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    path = folder / f"{name}-py3-none-{'.'.join(platforms)}.whl"
    with zipfile.ZipFile(path, "w") as zipped:
        for member, data in files.items():
            entry = zipfile.ZipInfo(member)
            entry.external_attr = (0o100755 if member == script else 0o100644) << 16
            zipped.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return path


def deb(release: Release, folder: Path) -> Path:
    root = release.tree.parent / "deb"
    usr = root / "usr"
    shutil.copytree(release.tree, usr)
    (usr / "share/zsh/site-functions").rename(usr / "share/zsh/vendor-completions")
    for page in list(usr.glob("share/man/man1/*.1")):
        page.with_suffix(".1.gz").write_bytes(gzip.compress(page.read_bytes(), mtime=0))
        page.unlink()
    licences = [(usr / DOCUMENTS / name).read_bytes() for name in LICENCES]
    (usr / DOCUMENTS / "copyright").write_bytes(b"\n".join(licences))

    architecture = DEBIAN_ARCHITECTURES[release.processor]
    control = [
        "Package: ordelf",
        f"Version: {release.version.replace('-', '~')}",
        f"Architecture: {architecture}",
        "Maintainer: The ordelf project",
        f"Installed-Size: {sum(path.stat().st_size for path in usr.rglob('*')) // 1024}",
        *([] if is_static(release.binary) else ["Depends: libc6, libgcc-s1"]),
        "Section: math",
        "Priority: optional",
        f"Description: {release.description}",
    ]
    write(root / "DEBIAN/control", "\n".join([*control, ""]))
    path = folder / f"ordelf_{release.version}_{architecture}.deb"
    # Ubuntu's default, zstd, is too new for older versions of dpkg.
    output("dpkg-deb", "--root-owner-group", "-Zgzip", "--build", root, path)
    return path


def main() -> None:
    binary, folder = (Path(argument).resolve() for argument in sys.argv[1:])
    if not binary.is_file():
        sys.exit(f"error: there is no binary at {binary}")
    os.umask(0o022)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        release = stage(binary, Path(scratch))
        packages = [archive(release, folder), wheel(release, folder)]
        if "linux" in release.target:
            if not is_static(binary):
                print("warning: this binary is not static, so it is no release", file=sys.stderr)
            if shutil.which("dpkg-deb") and release.processor in DEBIAN_ARCHITECTURES:
                packages.append(deb(release, folder))
            else:
                print("warning: a .deb needs dpkg-deb, on x86-64 or ARM64", file=sys.stderr)
    for package in packages:
        digest = hashlib.sha256(package.read_bytes()).hexdigest()
        write(folder / f"{package.name}.sha256", f"{digest}  {package.name}\n")
    print(packages[0])


if __name__ == "__main__":
    main()
