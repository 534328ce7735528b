"""`nevisa serve`: the vosk-server WebSocket protocol, files by POST, OpenAI's API, Wyoming and a web page.

`app` needs the extra `server`. Nothing is imported here, so that the settings can be read without it.
"""
