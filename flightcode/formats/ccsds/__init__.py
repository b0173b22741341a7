"""CCSDS orbit data messages (502.0-B): OPM and OEM, in KVN and XML.

A file goes through `xml_lines` or `kvn_lines` to one strict KVN text, which ccsds-ndm-py parses in
`message`. `writing` goes the other way.
"""
