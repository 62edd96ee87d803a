"""A private CA, and a certificate from it for a server on 127.0.0.1."""

from processes import run

REQUEST = "openssl req -x509 -config /dev/null -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days 2"
CA = "-subj /CN=ca.example -addext basicConstraints=critical,CA:TRUE -keyout ca.key -out ca.pem"
SERVER = (
    "-subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1 -addext extendedKeyUsage=serverAuth"
    " -CA ca.pem -CAkey ca.key -keyout server.key -out server.pem"
)


def issue(folder):
    """Writes server.key and server.pem into `folder`, and gives the path of the CA's certificate."""
    for options in (CA, SERVER):
        run(f"{REQUEST} {options}".split(), folder)
    return folder / "ca.pem"
