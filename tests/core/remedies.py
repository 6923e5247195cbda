"""Running the call that a message tells the user to try."""

import re

import rsvd_widgets as rw


def remedied(y, message, fit=None):
    call = re.search(r"Try (\w+\(.*\))[,.]( |$)", message)[1]
    return eval(call, {name: getattr(rw, name) for name in rw.__all__} | {"y": y, "fit": fit})
