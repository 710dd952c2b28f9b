"""A hub that gives each student their own mpviz: jupyterhub -f jupyterhub_config.py

Students sign in with any name and the password in MPVIZ_CLASS_PASSWORD. They get the dashboard and the lessons, and
no notebook server, so they cannot run code. docs/deployment.md has the move to Kubernetes.
"""

import os
import sys

from jupyterhub.authenticators.shared import SharedPasswordAuthenticator


class ClassPassword(SharedPasswordAuthenticator):
    def normalize_username(self, username: str) -> str:
        """The hub's proxy passes an @ on as %40, which the student's own proxy then does not know."""
        return super().normalize_username(username).replace("@", "~")


c = get_config()  # noqa: F821  (JupyterHub provides it)

c.JupyterHub.bind_url = os.environ.get("MPVIZ_HUB_URL", "http://127.0.0.1:8000/class/")
c.ConfigurableHTTPProxy.command = ["configurable-http-proxy", "--proxy-timeout=180000"]  # a first visit starts mpviz
c.JupyterHub.authenticator_class = ClassPassword
c.SharedPasswordAuthenticator.user_password = os.environ["MPVIZ_CLASS_PASSWORD"]
c.Authenticator.allow_all = True
c.Authenticator.username_pattern = r"[a-z0-9][a-z0-9_.~-]{0,63}$"

# The proxy checks each request with the hub, and passes it on with the student's prefix. So mpviz needs no token.
c.Spawner.cmd = [os.path.join(os.path.dirname(sys.executable), "jupyter-standaloneproxy")]
c.Spawner.args = ["--absolute-url", "--timeout=120", "--", sys.executable, "-m", "mpviz", "serve", "--no-browser"]
c.Spawner.args += ["--port={port}", "--behind-proxy={base_url}", "--visitors=4"]
c.Spawner.env_keep = ["PATH", "LANG", "VIRTUAL_ENV"]
c.Spawner.http_timeout = 120

c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = os.path.abspath("homes/{username}")
c.JupyterHub.active_server_limit = int(os.environ.get("MPVIZ_HUB_SEATS", "30"))
