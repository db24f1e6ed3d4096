# yaml-language-server: $schema=./reports.schema.json
baseDir: ../reports
timeZone: America/Los_Angeles
locale: en-US

schemas:
  meta: { properties: { group: { enum: [Airports, Weather] } }, additionalProperties: false }

services:
  data: ./data.ts

reports:
  airports-by-state:
    description: The states with the most airports
    module: ./airports-by-state.ts
    input: { service: data, method: airports }
    params: { top: 10 }

  airports:
    description: The airports of one state
    module: ./airports/portrait.ts # change to landscape.ts to swap the class
    input: { service: data, method: airports }
    params: { state: RI }

  airports.${matrix.state}.${matrix.style}: # 100 keys, such as airports.CA.landscape
    description: The airports of ${matrix.state}
    extends: airports
    module: # the first that exists; only Alaska has a class of its own
      - ./airports/${matrix.state}/${matrix.style}.ts
      - ./airports/${matrix.style}.ts
    params: { state: "${matrix.state}" }
    matrix:
      style: [portrait, landscape]
      state: [AL, AK, AZ, AR, CA, CO, CT, DE, FL, GA, HI, ID, IL, IN, IA, KS, KY, LA, ME, MD, MA, MI, MN, MS, MO,
              MT, NE, NV, NH, NJ, NM, NY, NC, ND, OH, OK, OR, PA, RI, SC, SD, TN, TX, UT, VT, VA, WA, WV, WI, WY]

  airports-workbook:
    description: Every airport, with typed columns; -o airports.xlsx gives an Excel workbook
    module: ./airports/workbook.ts
    input: { service: data, method: airports }
    columns:
      - { key: iata, label: Code, type: text }
      - { key: name, label: Airport }
      - { key: city, label: City }
      - { key: state, label: State }
      - { key: latitude, label: Latitude, type: number, decimals: 4 }
      - { key: longitude, label: Longitude, type: number, decimals: 4 }
    fileName: airports-{date}

  rainfall:
    description: Seattle's rain by month; the HTML has a chart
    module: ./rainfall.ts
    input: { service: data, method: weather }
    schema:
      type: object
      properties:
        year: { type: integer, minimum: 2012, maximum: 2015, default: 2015 }
      additionalProperties: false

  rainy-days:
    description: Seattle's rainy days of last month; the data ends in 2015, so add --now 2015-07-01
    module: ./rainy-days.ts
    input: { service: data, method: days }
    params:
      from: ${date(start of month, -1 month)}
      to: ${date(start of month, -1 day)}
    schema:
      properties:
        from: { type: string, format: date }
        to: { type: string, format: date }
      additionalProperties: false
    columns:
      - { key: date, label: Day, type: date }
      - { key: precipitation, label: Rain in mm, type: number, decimals: 1 }
    fileName: rainy-days-{params.from}
    meta: { group: Weather }

variantBy: customer # try: run airports --context '{ "customer": "pilots" }'
variants:
  pilots:
    airports: ./airports/landscape.ts # with coordinates
    airports-by-state: { params: { top: 3 } }
