"""A whole activated sludge plant, steady or through time: ASM1, the Takács settler, and a digester.

Units are g, m³, m and days, except where a name says otherwise. A stream holds each component's load in
g/d and then the flow in m³/d, so that mixing streams is adding them.
"""
