"""Parse XML without entities, and without touching other files or the network."""

from lxml import etree

from camera_placement.errors import InputError


def parse_xml(data: bytes, source: str, *, long_text: bool = False) -> etree._Element:
    """Return the top element. `long_text` lifts the parser's 10 MB limit on one text node, for meshes."""
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True, huge_tree=long_text
    )
    try:
        root = etree.fromstring(data.lstrip(b" \t\r\n"), parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"{source}: not valid XML: {error.msg}") from None
    declarations = root.getroottree().docinfo.internalDTD
    if (declarations is not None and declarations.entities()) or any(True for _ in root.iter(etree.Entity)):
        raise InputError(f"{source}: XML entities are not supported")
    return root
