lemma "sing": <verbs> [mood=plain] { word "sings": [agr=[num=sg]] word "sing": [agr=[num=pl]] }
word "sing": clause [mood=order]
word ("call", "up"): <verbs>
word ("turn", "off"): <verbs>
word "Zoë": name [agr=[num=sg]]
word "fish": name [agr=[num=sg]] or name [agr=[num=pl]]
word "often": adverb
