"""The certificate as a PDF, set and written by Qt."""

from mugui.certificate.content.blocks import Certificate
from mugui.certificate.pdf.runtime import start_qt
from mugui.problems import refuse
from mugui.progress import UNWATCHED, Monitor


def pdf(certificate: Certificate, monitor: Monitor = UNWATCHED) -> bytes:
    start_qt()
    from mugui.certificate.pdf.layout import lay_out
    from mugui.certificate.pdf.painting import written

    document = lay_out(certificate, monitor.part(0, 2))
    if document.obstacle:
        raise refuse((), document.obstacle)
    return written(document, monitor.part(1, 2))
