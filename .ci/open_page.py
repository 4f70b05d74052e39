"""Start the local page with the given ``proxfuse``, and fetch it with every file that it links."""

import re
import subprocess
import sys
import urllib.request

command = [sys.argv[1], "app", "--no-browser"]
direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
    try:
        address = server.stdout.readline().split()[-1]
        page = direct.open(address, timeout=60).read().decode()
        links = re.findall(r'(?:src|href)="(?!data:)([^"]+)"', page)
        assert "static/page.js" in links, links
        for link in links:
            assert direct.open(address + link, timeout=60).read(), link
        print(f"The page and its {len(links)} files were served.")
    finally:
        server.terminate()
