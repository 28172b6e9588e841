"""How a file says whether a camera is in service."""

import re

from camfence.io.words import vocabulary

YES = vocabulary("yes y true t 1 x ja oui si sim")
NO = vocabulary("no n false f 0 nein non nao nee")
ON = vocabulary(
    "active on ok okay good working works operational operating online live installed deployed "
    "enabled functional functioning running existing inservice inuse up aktiv inbetrieb actif "
    "enservice activo activa ativo ativa operativo operativa attivo attiva actief outdoor"
)
OFF = vocabulary(
    "inactive off offline removed stolen broken dead lost missing destroyed damaged vandalised "
    "vandalized faulty failed defective malfunction malfunctioning disabled deactivated retired "
    "decommissioned dismantled uninstalled retrieved pulled disused abandoned deleted down dummy "
    "fake planned proposed cancelled canceled spare storage repair maintenance inoperative "
    "inoperable unplugged disconnected indoor indoors inaktiv defekt abgebaut entfernt gestohlen "
    "demontiert geplant deaktiviert inactif panne hs vole volee retire retiree depose deposee "
    "supprime inactivo inactiva retirado retirada robado robada averiado averiada baja inativo "
    "inativa inattivo inattiva guasto guasta rimosso rimossa defect verwijderd"
)
ON_COLUMNS = vocabulary(
    "active working operational enabled functional functioning inservice inuse installed deployed "
    "aktiv inbetrieb actif enservice activo activa ativo attivo actief outdoor"
)
OFF_COLUMNS = vocabulary(
    "inactive removed stolen broken dead lost destroyed damaged faulty defective disabled retired "
    "deactivated decommissioned dismantled disused deleted dummy planned proposed indoor indoors "
    "outofservice outoforder inaktiv defekt abgebaut entfernt gestohlen retirado retirada"
)
"""Names of yes-or-no columns."""
NOT = vocabulary("not non no out nicht ausser hors fuera fuori buiten")
SERVICE = ON | vocabulary("service order use betrieb servicio servizio gebruik")
STATUS = vocabulary("status statut estatus betriebsstatus")
MAYBE_STATUS = vocabulary("state condition zustand etat estado stato situacao toestand lifecycle")
REMARKS = vocabulary("note notes comment comments remark remarks bemerkung bemerkungen")
GONE = re.compile(
    r"stolen|decommissioned|not working|out of (?:order|service)|gestohlen|defekt|"
    r"^(?:camera )?(?:removed|broken)"
)
FILLER = vocabulary("camera cam kamera device unit is current currently deployment station asset")
SETTINGS = vocabulary("surveillance location parking placement environment indooroutdoor setting")
PAST = vocabulary(
    "removed disused abandoned demolished destroyed razed was proposed planned construction"
)
DEVICE = re.compile(
    r"(?:camera|cam|kamera|device|unit|sensor|equipment)(id|no|nr|number|code|name|)|"
    r"(?:camera|cam|device)?(serial(?:no|number)?|seriennummer|sn)"
)
GENERATED_KEYS = vocabulary("fid ogcfid objectid gid")
"""A program numbers these itself, so they differ even between copies of a row."""
PERIOD = re.compile(r"deploy|start|date|datum|fecha|begin|session|season|visit|year|^from$|^setup$")

LEVELS = vocabulary("level layer floor storey story etage ebene stockwerk niveau piso planta")
"""Columns in which a negative number is below the ground."""
BELOW = vocabulary("underground basement cellar unterirdisch souterrain")
INSIDE = vocabulary("indoor indoors inside interior")
ENDS = vocabulary(
    "end ended ends until till to stop stopped retrieval retrieved retrieve removal removed pickup "
    "picked recovery recovered down pulled takedown decommissioned decommission dismantled closed "
    "expiry expires ende bis abbau abgebaut fin retrait retirada retiro"
)
OF_AN_END = FILLER | vocabulary(
    "date time datetime timestamp dt day year on at up of de utc local deploy deployed active "
    "valid operation operating service sampling datum fecha actual taken am le da dat"
)
"""The other words in the name of a column that says when a deployment ended."""
MAYBE_ENDS = vocabulary("collected collection")
"""These may as well say when the survey was made."""
ENDED = vocabulary(
    "enddate endtime enddatum deploymentend retrievaldate removaldate abbaudatum dateend dateout"
)
"""Such names in one word."""
MOVING = re.compile(r"\b(?:dome|panning|pan|ptz|rotating|patrol|schwenk\w*)\b")
ON_BUILDINGS = vocabulary("wall ceiling building facade roof")
"""Mounts that show a camera to stand among buildings."""

CREW_PACK, SWAP_ORDER = "camfence crew pack", "swap order"
"""A crew pack has the first in each of its points, or the second as a column."""
