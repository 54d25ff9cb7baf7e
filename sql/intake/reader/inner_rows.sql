{# A condition: the rows that start like the headings or like a subtotal. -#}
c0 = {{ heading | literal }} or regexp_matches(c0, {{ ("(?i)^ *" ~ total ~ "($|[ :])") | literal }})
limit 10000
