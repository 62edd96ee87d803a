"""Made-up messages: a piece of spam, and a feedback report about one."""

import email.utils
import re

# Text that a careless hop would damage.
AWKWARD_BODY = "Größter Ausverkauf: 70 % günstiger, 今だけ\n.\n..\n.dot\nFrom here on\ntrailing space \t\n\nEnd\n"


def spam(subject="Last chance", body=AWKWARD_BODY):
    return f"""\
Return-Path: <bounce@shop.example>
Received: from out.shop.example (out.shop.example [192.0.2.17])
\tby mx.desk.example with ESMTP id 4F2A
\tfor <pat@desk.example>; Mon, 2 Mar 2026 09:00:00 +0000
From: Shop <news@shop.example>
To: pat@desk.example
Subject: {subject}
Date: Mon, 2 Mar 2026 08:59:00 +0000
Message-ID: <{subject.replace(" ", ".")}@shop.example>
MIME-Version: 1.0
Content-Type: text/plain; charset=utf-8
Content-Transfer-Encoding: 8bit

{body}""".encode()


def report(subject):
    original = spam(subject, "Buy now.\n").decode()
    return f"""\
From: Feedback Loop <fbl@isp.example>
To: abuse@desk.example
Subject: {subject}
Date: Mon, 2 Mar 2026 10:00:00 +0000
Message-ID: <{subject}@isp.example>
MIME-Version: 1.0
Content-Type: multipart/report; report-type=feedback-report; boundary=part

--part
Content-Type: text/plain

A user marked this message as spam.

--part
Content-Type: message/feedback-report

Feedback-Type: abuse
User-Agent: Loop/1.0
Version: 1
Source-IP: 192.0.2.17
Original-Mail-From: <bounce@shop.example>
Arrival-Date: Mon, 2 Mar 2026 09:00:00 +0000
Reported-Domain: shop.example

--part
Content-Type: message/rfc822

{original}
--part--
""".encode()


def report_of_today(subject):
    """Only a recent report opens a case."""
    return re.sub(rb"Mon, 2 Mar 2026 \S+ \+0000", email.utils.formatdate().encode(), report(subject))
