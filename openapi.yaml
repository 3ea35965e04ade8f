info:
  description: Plans routes for vehicles that deliver and collect, and proves how good the plan is. Submit
    a job, wait for it, and read its result. Clients must tolerate new fields in answers.
  license:
    name: MIT
    identifier: MIT
  title: Combiroute
  version: 0.1.0
security:
- apiKey: []
- {}
paths:
  /v1/jobs:
    post:
      responses:
        '202':
          description: Accepted
          headers:
            Location:
              description: The job's path.
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
              example:
                id: 6f1c2a9be0d84f57a3c1d27e5b904c68
                name: Two villages
                status: queued
                stage: null
                created_at: '2030-05-17T06:30:00.000Z'
                started_at: null
                finished_at: null
                attempts: 0
                progress: null
                error: null
                notice: null
        '400':
          $ref: '#/components/responses/Problem400'
        '401':
          $ref: '#/components/responses/Problem401'
        '403':
          $ref: '#/components/responses/Problem403'
        '409':
          $ref: '#/components/responses/Problem409'
        '413':
          $ref: '#/components/responses/Problem413'
        '415':
          $ref: '#/components/responses/Problem415'
        '422':
          $ref: '#/components/responses/Problem422'
        '429':
          $ref: '#/components/responses/Problem429'
        '503':
          $ref: '#/components/responses/Problem503'
      summary: Submit a request
      description: The job is stored before the answer is sent. The body may be compressed with gzip.
      tags:
      - jobs
      operationId: submitJob
      parameters:
      - name: Idempotency-Key
        in: header
        description: 'Makes a retry safe: the same key and body give the same job.'
        schema:
          type: string
          pattern: ^[!-~]([ -~]{0,253}[!-~])?$
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Request'
            example:
              name: Two villages
              commodities:
              - id: passengers
              - id: goods
                unit: kg
              locations:
              - id: base
                x: 0
                y: 0
              - id: north
                x: 0
                y: 30
              - id: east
                x: 40
                y: 0
              vehicles:
              - id: bus
                start: base
                capacity:
                  passengers: 12
                  goods: 500
                speed: 60
              stops:
              - id: north
                delivery:
                  passengers: 4
                pickup:
                  goods: 300
              - id: east
                delivery:
                  goods: 400
                pickup:
                  passengers: 6
              options:
                time_limit_seconds: 5
    get:
      parameters:
      - in: query
        name: status
        schema:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - canceled
        required: false
      - in: query
        name: limit
        schema:
          type: integer
          default: 50
          minimum: 1
          maximum: 1000
        required: false
      - in: query
        name: cursor
        description: The `next_cursor` of the page before.
        schema:
          type: string
        required: false
      responses:
        '422':
          $ref: '#/components/responses/Problem422'
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobList'
              example:
                jobs:
                - id: 6f1c2a9be0d84f57a3c1d27e5b904c68
                  name: Two villages
                  status: succeeded
                  stage: null
                  created_at: '2030-05-17T06:30:00.000Z'
                  started_at: '2030-05-17T06:30:00.010Z'
                  finished_at: '2030-05-17T06:30:00.070Z'
                  attempts: 1
                  progress:
                    value: 120.0
                    lower_bound: 120.0
                    gap: 0.0
                    seconds: 0.05
                  error: null
                  notice: null
                next_cursor: null
        '401':
          $ref: '#/components/responses/Problem401'
        '403':
          $ref: '#/components/responses/Problem403'
        '503':
          $ref: '#/components/responses/Problem503'
      summary: List your jobs
      tags:
      - jobs
      operationId: listJobs
  /v1/jobs/{job_id}:
    get:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
              example:
                id: 6f1c2a9be0d84f57a3c1d27e5b904c68
                name: Two villages
                status: succeeded
                stage: null
                created_at: '2030-05-17T06:30:00.000Z'
                started_at: '2030-05-17T06:30:00.010Z'
                finished_at: '2030-05-17T06:30:00.070Z'
                attempts: 1
                progress:
                  value: 120.0
                  lower_bound: 120.0
                  gap: 0.0
                  seconds: 0.05
                error: null
                notice: null
        '401':
          $ref: '#/components/responses/Problem401'
        '403':
          $ref: '#/components/responses/Problem403'
        '404':
          $ref: '#/components/responses/Problem404'
        '422':
          $ref: '#/components/responses/Problem422'
        '503':
          $ref: '#/components/responses/Problem503'
      summary: Get a job, or wait for it to end
      description: If too many clients are waiting already, the answer comes at once, with `Retry-After`.
      tags:
      - jobs
      operationId: getJob
      parameters:
      - in: query
        name: wait
        description: Seconds to hold the answer back for the job to end. Cut to 25.
        schema:
          type: number
          default: 0.0
          minimum: 0.0
        required: false
    parameters:
    - in: path
      name: job_id
      required: true
      schema:
        type: string
        minLength: 1
    delete:
      responses:
        '204':
          description: No Content
        '401':
          $ref: '#/components/responses/Problem401'
        '403':
          $ref: '#/components/responses/Problem403'
        '404':
          $ref: '#/components/responses/Problem404'
        '503':
          $ref: '#/components/responses/Problem503'
      summary: Stop a job and erase it
      tags:
      - jobs
      operationId: deleteJob
  /v1/jobs/{job_id}/result:
    get:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Result'
              example:
                status: optimal
                explanation: null
                objective:
                  name: distance
                  value: 120.0
                  lower_bound: 120.0
                  gap: 0.0
                units:
                  distance: km
                  time: min
                summary:
                  distance: 120.0
                  cost: 120.0
                  makespan: 120.0
                  time_gap: 0.0
                  arrival_spread: 50.0
                  vehicles_used: 1
                  stops_served: 2
                routes:
                - vehicle: bus
                  copy: 1
                  stops:
                  - east
                  - north
                  distance: 120.0
                  cost: 120.0
                  departure: 0.0
                  end: 120.0
                  duration: 120.0
                  visits:
                  - type: start
                    location: base
                    arrival: 0.0
                    departure: 0.0
                    distance: 0.0
                    travel_time: 0.0
                    load:
                      passengers: 4.0
                      goods: 400.0
                  - type: stop
                    stop: east
                    location: east
                    arrival: 40.0
                    waiting: 0.0
                    departure: 40.0
                    distance: 40.0
                    travel_time: 40.0
                    delivery:
                      passengers: 0.0
                      goods: 400.0
                    pickup:
                      passengers: 6.0
                      goods: 0.0
                    load:
                      passengers: 10.0
                      goods: 0.0
                  - type: stop
                    stop: north
                    location: north
                    arrival: 90.0
                    waiting: 0.0
                    departure: 90.0
                    distance: 90.0
                    travel_time: 90.0
                    delivery:
                      passengers: 4.0
                      goods: 0.0
                    pickup:
                      passengers: 0.0
                      goods: 300.0
                    load:
                      passengers: 6.0
                      goods: 300.0
                  - type: end
                    location: base
                    arrival: 120.0
                    departure: 120.0
                    distance: 120.0
                    travel_time: 120.0
                    load:
                      passengers: 6.0
                      goods: 300.0
                unassigned: []
                warnings: []
                solver:
                  method: route_model
                  seconds: 0.05
                  unimproved_seconds: null
        '401':
          $ref: '#/components/responses/Problem401'
        '403':
          $ref: '#/components/responses/Problem403'
        '404':
          $ref: '#/components/responses/Problem404'
        '409':
          $ref: '#/components/responses/Problem409'
        '422':
          $ref: '#/components/responses/Problem422'
        '503':
          $ref: '#/components/responses/Problem503'
      summary: Get a job's result
      description: While the job runs, and after it is canceled, this is the best so far.
      tags:
      - jobs
      operationId: getResult
    parameters:
    - in: path
      name: job_id
      required: true
      schema:
        type: string
        minLength: 1
  /v1/jobs/{job_id}/export:
    get:
      parameters:
      - in: query
        name: format
        description: '`html` is a report to print. `geojson` needs latitude and longitude.'
        schema:
          type: string
          enum:
          - csv
          - xlsx
          - geojson
          - html
        required: true
      responses:
        '422':
          $ref: '#/components/responses/Problem422'
        '401':
          $ref: '#/components/responses/Problem401'
        '403':
          $ref: '#/components/responses/Problem403'
        '404':
          $ref: '#/components/responses/Problem404'
        '409':
          $ref: '#/components/responses/Problem409'
        '503':
          $ref: '#/components/responses/Problem503'
        '200':
          description: The file.
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
            text/csv: {}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
            application/geo+json: {}
            text/html: {}
      summary: Get a job's result as a file
      description: '`GET /v1/jobs/{job_id}/result?format=` gives the same.'
      tags:
      - jobs
      operationId: exportResult
    parameters:
    - in: path
      name: job_id
      required: true
      schema:
        type: string
        minLength: 1
  /v1/jobs/{job_id}/request:
    get:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Request'
              example:
                name: Two villages
                commodities:
                - id: passengers
                - id: goods
                  unit: kg
                locations:
                - id: base
                  x: 0
                  y: 0
                - id: north
                  x: 0
                  y: 30
                - id: east
                  x: 40
                  y: 0
                vehicles:
                - id: bus
                  start: base
                  capacity:
                    passengers: 12
                    goods: 500
                  speed: 60
                stops:
                - id: north
                  delivery:
                    passengers: 4
                  pickup:
                    goods: 300
                - id: east
                  delivery:
                    goods: 400
                  pickup:
                    passengers: 6
                options:
                  time_limit_seconds: 5
        '401':
          $ref: '#/components/responses/Problem401'
        '403':
          $ref: '#/components/responses/Problem403'
        '404':
          $ref: '#/components/responses/Problem404'
        '503':
          $ref: '#/components/responses/Problem503'
      summary: Get a job's request, as it was submitted
      tags:
      - jobs
      operationId: getRequest
    parameters:
    - in: path
      name: job_id
      required: true
      schema:
        type: string
        minLength: 1
  /v1/jobs/{job_id}/cancel:
    post:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
              example:
                id: 6f1c2a9be0d84f57a3c1d27e5b904c68
                name: Two villages
                status: canceled
                stage: null
                created_at: '2030-05-17T06:30:00.000Z'
                started_at: '2030-05-17T06:30:00.010Z'
                finished_at: '2030-05-17T06:30:00.070Z'
                attempts: 1
                progress:
                  value: 120.0
                  lower_bound: 120.0
                  gap: 0.0
                  seconds: 0.05
                error: null
                notice: null
        '401':
          $ref: '#/components/responses/Problem401'
        '403':
          $ref: '#/components/responses/Problem403'
        '404':
          $ref: '#/components/responses/Problem404'
        '503':
          $ref: '#/components/responses/Problem503'
      summary: Stop a job and keep its best plan
      description: A job that has already ended is left as it is.
      tags:
      - jobs
      operationId: cancelJob
    parameters:
    - in: path
      name: job_id
      required: true
      schema:
        type: string
        minLength: 1
  /v1/evaluate:
    post:
      parameters:
      - in: query
        name: geometry
        description: On roads, whether routes get their geometry.
        schema:
          type: boolean
          default: true
        required: false
      - in: query
        name: cached
        description: On roads, lets the router's answers be up to five minutes old.
        schema:
          type: boolean
          default: false
        required: false
      responses:
        '422':
          $ref: '#/components/responses/Problem422'
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Evaluation'
              example:
                feasible: false
                violations:
                - code: capacity
                  route: 0
                  vehicle: bus
                  copy: 1
                  stop: north
                  commodity: goods
                  excess: 200.0
                  detail: Vehicle bus leaves stop north with 700 kg of goods; it holds 500 kg.
                objective:
                  name: distance
                  value: 120.0
                units:
                  distance: km
                  time: min
                summary:
                  distance: 120.0
                  cost: 120.0
                  makespan: 120.0
                  time_gap: 0.0
                  arrival_spread: 50.0
                  vehicles_used: 1
                  stops_served: 2
                routes:
                - vehicle: bus
                  copy: 1
                  stops:
                  - north
                  - east
                  distance: 120.0
                  cost: 120.0
                  departure: 0.0
                  end: 120.0
                  duration: 120.0
                  visits:
                  - type: start
                    location: base
                    arrival: 0.0
                    departure: 0.0
                    distance: 0.0
                    travel_time: 0.0
                    load:
                      passengers: 4.0
                      goods: 400.0
                  - type: stop
                    stop: north
                    location: north
                    arrival: 30.0
                    waiting: 0.0
                    departure: 30.0
                    distance: 30.0
                    travel_time: 30.0
                    delivery:
                      passengers: 4.0
                      goods: 0.0
                    pickup:
                      passengers: 0.0
                      goods: 300.0
                    load:
                      passengers: 0.0
                      goods: 700.0
                  - type: stop
                    stop: east
                    location: east
                    arrival: 80.0
                    waiting: 0.0
                    departure: 80.0
                    distance: 80.0
                    travel_time: 80.0
                    delivery:
                      passengers: 0.0
                      goods: 400.0
                    pickup:
                      passengers: 6.0
                      goods: 0.0
                    load:
                      passengers: 6.0
                      goods: 300.0
                  - type: end
                    location: base
                    arrival: 120.0
                    departure: 120.0
                    distance: 120.0
                    travel_time: 120.0
                    load:
                      passengers: 6.0
                      goods: 300.0
        '400':
          $ref: '#/components/responses/Problem400'
        '401':
          $ref: '#/components/responses/Problem401'
        '403':
          $ref: '#/components/responses/Problem403'
        '413':
          $ref: '#/components/responses/Problem413'
        '415':
          $ref: '#/components/responses/Problem415'
        '503':
          $ref: '#/components/responses/Problem503'
      summary: Check a plan against every rule
      description: 'A plan that breaks rules is still a 200, with its `violations`. With `?format=`, as
        in

        `exportResult`, the answer is a file.'
      tags:
      - evaluate
      operationId: evaluatePlan
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PlanToEvaluate'
            example:
              problem:
                name: Two villages
                commodities:
                - id: passengers
                - id: goods
                  unit: kg
                locations:
                - id: base
                  x: 0
                  y: 0
                - id: north
                  x: 0
                  y: 30
                - id: east
                  x: 40
                  y: 0
                vehicles:
                - id: bus
                  start: base
                  capacity:
                    passengers: 12
                    goods: 500
                  speed: 60
                stops:
                - id: north
                  delivery:
                    passengers: 4
                  pickup:
                    goods: 300
                - id: east
                  delivery:
                    goods: 400
                  pickup:
                    passengers: 6
                options:
                  time_limit_seconds: 5
              routes:
              - vehicle: bus
                stops:
                - north
                - east
  /v1/convert:
    post:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Conversion'
        '400':
          $ref: '#/components/responses/Problem400'
        '401':
          $ref: '#/components/responses/Problem401'
        '403':
          $ref: '#/components/responses/Problem403'
        '413':
          $ref: '#/components/responses/Problem413'
        '415':
          $ref: '#/components/responses/Problem415'
        '422':
          $ref: '#/components/responses/Problem422'
      summary: Turn CSV files or a workbook into a request
      description: 'Send `problem` on to `POST /v1/jobs`. A 422 gives each fault''s file, row and column,
        and the

        `setting` that would mend it. It has `warnings`, `tables` and `meanings` too.'
      tags:
      - tables
      operationId: convertTables
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/TablesForm'
  /v1/streets:
    get:
      parameters:
      - in: query
        name: bbox
        description: west,south,east,north in degrees.
        schema:
          type: string
          example: 8.6,49.3,8.8,49.5
        required: true
      responses:
        '422':
          $ref: '#/components/responses/Problem422'
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Streets'
        '401':
          $ref: '#/components/responses/Problem401'
        '403':
          $ref: '#/components/responses/Problem403'
        '404':
          $ref: '#/components/responses/Problem404'
        '503':
          $ref: '#/components/responses/Problem503'
      summary: Get the streets in a box
      tags:
      - streets
      operationId: getStreets
  /healthz:
    get:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
              example:
                status: ok
      summary: Is this process alive?
      tags:
      - health
      operationId: getLiveness
      security: []
  /readyz:
    get:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
              example:
                status: ok
        '503':
          $ref: '#/components/responses/Problem503'
      summary: Does Redis answer, as the primary?
      tags:
      - health
      operationId: getReadiness
      security: []
  /metrics:
    get:
      responses:
        '200':
          description: OK
          content:
            text/plain:
              schema:
                type: string
        '401':
          $ref: '#/components/responses/Problem401'
        '403':
          $ref: '#/components/responses/Problem403'
        '503':
          $ref: '#/components/responses/Problem503'
      summary: Get the whole deployment's metrics
      tags:
      - metrics
      operationId: getMetrics
tags:
- name: jobs
  description: A job solves one routing request.
- name: evaluate
  description: Checks a plan, without a job.
- name: tables
  description: Reads spreadsheets.
- name: streets
  description: The map that the service was started with.
- name: health
  description: Probes, open to all.
- name: metrics
  description: For Prometheus.
openapi: 3.1.0
components:
  schemas:
    Error:
      type: object
      properties:
        code:
          type: integer
          description: Error code
        status:
          type: string
          description: Error name
        message:
          type: string
          description: Error message
        errors:
          type: object
          description: Errors
          additionalProperties: {}
      additionalProperties: false
    PaginationMetadata:
      type: object
      properties:
        total:
          type: integer
          description: Total number of items.
        total_pages:
          type: integer
          description: Total number of pages.
        first_page:
          type: integer
          description: First available page number.
        last_page:
          type: integer
          description: Last available page number.
        page:
          type: integer
          description: Current page number.
        previous_page:
          type: integer
          description: Previous page number.
        next_page:
          type: integer
          description: Next page number.
      additionalProperties: false
    Fault:
      type: object
      properties:
        pointer:
          type: string
          description: A JSON pointer into the body, or `/` and a parameter's name.
        detail:
          type: string
        file:
          type: string
          description: For a fault in an uploaded table.
        sheet:
          type: string
        row:
          type: integer
          description: Counted from 1, as a spreadsheet shows it.
        column:
          type: string
          description: The column's header.
        reason:
          type: string
          description: '`detail` without the place in the table.'
      required:
      - detail
      - pointer
      additionalProperties: true
    Problem:
      type: object
      properties:
        type:
          type: string
        title:
          type: string
        status:
          type: integer
        detail:
          type: string
        request_id:
          type: string
          description: Also in the service's log.
        errors:
          type: array
          description: With a 422; 100 at most.
          items:
            $ref: '#/components/schemas/Fault'
      required:
      - detail
      - request_id
      - status
      - title
      - type
      additionalProperties: true
    Units:
      type: object
      properties:
        distance:
          default: km
          type: string
          enum:
          - m
          - km
          - mi
          - nmi
          description: The unit of every distance.
        time:
          default: min
          type: string
          enum:
          - s
          - min
          - h
          description: The unit of every time.
      additionalProperties: false
    Commodity:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
        unit:
          type:
          - string
          - 'null'
          maxLength: 256
          description: A label, such as `kg`.
        handling_time:
          default: 0.0
          type: number
          minimum: 0
          description: The time to load or unload one unit at a stop.
        unit_weight:
          default: 0.0
          type: number
          minimum: 0
          description: One unit's share of `max_payload`.
      required:
      - id
      additionalProperties: false
    Location:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
        lat:
          type:
          - number
          - 'null'
          minimum: -90
          maximum: 90
          description: Degrees north.
        lon:
          type:
          - number
          - 'null'
          minimum: -180
          maximum: 180
          description: Degrees east.
        x:
          type:
          - number
          - 'null'
          description: In the distance unit.
        y:
          type:
          - number
          - 'null'
          description: In the distance unit.
      required:
      - id
      additionalProperties: false
    Matrices:
      type: object
      properties:
        distances:
          type: array
          items:
            type: array
            items:
              type:
              - number
              - 'null'
          description: A row per origin, in the order of `locations`. `null` means that there is no such
            leg.
        durations:
          type:
          - array
          - 'null'
          items:
            type: array
            items:
              type:
              - number
              - 'null'
          description: Travel times, laid out like `distances`.
        costs:
          type:
          - array
          - 'null'
          items:
            type: array
            items:
              type:
              - number
              - 'null'
          description: What each leg adds to a route's cost, such as tolls.
        keep_diagonal:
          default: false
          type: boolean
          description: The diagonals count, for a leg from a location to itself.
      required:
      - distances
      additionalProperties: false
    Layout:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
        capacity:
          type: object
          additionalProperties:
            type: number
            minimum: 0
          description: What the vehicle holds in this layout.
      required:
      - capacity
      - id
      additionalProperties: false
    Compartment:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
        capacity:
          type: number
          minimum: 0
          description: In the unit of whichever commodity it is given to.
        commodities:
          type:
          - array
          - 'null'
          description: What it may be given to. By default, any commodity.
          minItems: 1
          items:
            type:
            - string
            - integer
            minLength: 1
            maxLength: 256
      required:
      - capacity
      - id
      additionalProperties: false
    Costs:
      type: object
      properties:
        fixed:
          default: 0.0
          type: number
          minimum: 0
          description: For using the vehicle at all.
        per_distance:
          default: 1.0
          type: number
          minimum: 0
          description: Per unit of distance.
        per_time:
          default: 0.0
          type: number
          minimum: 0
          description: Per unit of the route's duration.
        per_travel_time:
          default: 0.0
          type: number
          minimum: 0
          description: Per unit of driving time.
        per_service_time:
          default: 0.0
          type: number
          minimum: 0
          description: Per unit of set-up, service and handling.
      additionalProperties: false
    Reload:
      type: object
      properties:
        locations:
          type:
          - array
          - 'null'
          description: Where it may reload. By default, at its start.
          minItems: 1
          items:
            type:
            - string
            - integer
            minLength: 1
            maxLength: 256
        time:
          default: 0.0
          type: number
          minimum: 0
          description: What one reload takes.
        max:
          type:
          - integer
          - 'null'
          minimum: 0
          description: The most reloads on its route.
      additionalProperties: false
    Break:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
        duration:
          type: number
          minimum: 0
          description: How long it lasts.
        time_windows:
          type:
          - array
          - 'null'
          description: It must begin within one of these `[from, to]`, ends included.
          items:
            type: array
            items:
              type:
              - number
              - string
              minimum: 0
              format: date-time
            minItems: 2
            maxItems: 2
        on_route:
          default: false
          type: boolean
          description: It may not be taken before the departure or after the end.
        max_load:
          type: object
          additionalProperties:
            type: number
            minimum: 0
          description: The most on board during it. A commodity left out is unlimited.
      required:
      - duration
      - id
      additionalProperties: false
    Vehicle:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
        start:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
          description: Where it leaves from. Required, unless it has `open_start`.
        open_start:
          default: false
          type: boolean
          description: Its route begins at its first stop.
        end:
          anyOf:
          - type: string
          - type: integer
          - type: array
            items: {}
            minItems: 1
            maxItems: 100
          description: A location, or a list of which the solver picks one. By default `start`.
        open:
          default: false
          type: boolean
          description: Its route ends at its last stop.
        type:
          type:
          - string
          - integer
          - 'null'
          minLength: 1
          maxLength: 256
          description: Its key in the stops' `service_time_by_type` and `setup_time_by_type`.
        count:
          default: 1
          type: integer
          minimum: 1
          description: How many identical vehicles this entry stands for.
        capacity:
          type: object
          additionalProperties:
            type: number
            minimum: 0
          description: The size of each compartment. It cannot carry a commodity left out.
        layouts:
          type:
          - array
          - 'null'
          description: In place of `capacity`. Each route gets one.
          maxItems: 32
          items:
            $ref: '#/components/schemas/Layout'
        compartments:
          type:
          - array
          - 'null'
          description: Each is given to one commodity for the whole route, and adds to `capacity`.
          maxItems: 10
          items:
            $ref: '#/components/schemas/Compartment'
        speed:
          type:
          - number
          - 'null'
          minimum: 1.0e-06
          description: Distance units per hour. Not with `durations`.
        speed_factor:
          default: 1.0
          type: number
          minimum: 1.0e-06
          description: Its `durations` are divided by this.
        profile:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
          description: Its entry in `matrices`, by default `default`. On roads, by default `car`.
        costs:
          $ref: '#/components/schemas/Costs'
        shift:
          type:
          - array
          - 'null'
          items:
            type:
            - number
            - string
            - 'null'
            minimum: 0
            format: date-time
          minItems: 2
          maxItems: 2
          description: '[earliest departure, latest end or `null`].'
        max_distance:
          type:
          - number
          - 'null'
          minimum: 0
          description: The longest route that it can make.
        max_trip_distance:
          type:
          - number
          - 'null'
          minimum: 0
          description: The longest stretch without a reload.
        max_duration:
          type:
          - number
          - 'null'
          minimum: 0
          description: The longest time from departure to end.
        max_travel_time:
          type:
          - number
          - 'null'
          minimum: 0
          description: The most time spent driving.
        max_stops:
          type:
          - integer
          - 'null'
          minimum: 0
          description: The most stops on its route.
        max_payload:
          type:
          - number
          - 'null'
          minimum: 0
          description: The most weight on board, by `unit_weight`.
        skills:
          type:
          - array
          - 'null'
          description: What it offers to stops that ask for skills.
          items:
            type:
            - string
            - integer
            minLength: 1
            maxLength: 256
        locked_stops:
          type:
          - array
          - 'null'
          description: The first stops of its route, in order. Needs a `count` of 1.
          items:
            type:
            - string
            - integer
            minLength: 1
            maxLength: 256
        departed:
          default: false
          type: boolean
          description: It left when its shift began, and can load no more deliveries.
        running_late:
          default: false
          type: boolean
          description: It may reach its `locked_stops` after their windows have closed.
        reload:
          anyOf:
          - $ref: '#/components/schemas/Reload'
          - type: 'null'
        breaks:
          type:
          - array
          - 'null'
          description: Taken in this order, if it is used.
          maxItems: 16
          items:
            $ref: '#/components/schemas/Break'
      required:
      - id
      additionalProperties: false
    Pin:
      type: object
      properties:
        vehicle:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
        copy:
          default: 1
          type: integer
          minimum: 1
          description: Which of the vehicle's `count`.
      required:
      - vehicle
      additionalProperties: false
    Stop:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
        location:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
          description: By default, the location with the stop's own id.
        delivery:
          type: object
          additionalProperties:
            type: number
            minimum: 0
          description: What is brought here from the vehicle's start.
        pickup:
          type: object
          additionalProperties:
            type: number
            minimum: 0
          description: What is collected here, and carried to the route's end.
        service_time:
          default: 0.0
          type: number
          minimum: 0
          description: Time spent here, on top of handling.
        time_windows:
          type:
          - array
          - 'null'
          description: Set-up or service must begin within one of these `[from, to]`.
          items:
            type: array
            items:
              type:
              - number
              - string
              minimum: 0
              format: date-time
            minItems: 2
            maxItems: 2
        setup_time:
          default: 0.0
          type: number
          minimum: 0
          description: Spent before service, on coming from another location.
        service_time_by_type:
          type:
          - object
          - 'null'
          additionalProperties:
            type: number
            minimum: 0
          maxProperties: 100
          description: '`service_time`, by vehicle `type`.'
        setup_time_by_type:
          type:
          - object
          - 'null'
          additionalProperties:
            type: number
            minimum: 0
          maxProperties: 100
          description: '`setup_time`, by vehicle `type`.'
        release_time:
          type:
          - number
          - string
          - 'null'
          minimum: 0
          format: date-time
          description: The trip that visits it may not leave the start, or reload, before this.
        skills:
          type:
          - array
          - 'null'
          description: The vehicle must have all of these.
          items:
            type:
            - string
            - integer
            minLength: 1
            maxLength: 256
        allowed_vehicles:
          type:
          - array
          - 'null'
          description: Only these may serve it. An empty list allows none.
          items:
            type:
            - string
            - integer
            minLength: 1
            maxLength: 256
        penalty:
          type:
          - number
          - 'null'
          minimum: 0
          description: Lets the stop be skipped, for this much of the objective.
        pinned_to:
          anyOf:
          - $ref: '#/components/schemas/Pin'
          - type: 'null'
        metadata:
          type:
          - object
          - 'null'
          additionalProperties:
            type: string
            maxLength: 10000
          maxProperties: 100
          description: Text that is echoed on its visit.
      required:
      - id
      additionalProperties: false
    Shipment:
      type: object
      properties:
        id:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
        from:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
          description: The stop where it goes on board.
        to:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
          description: The stop where it comes off.
        amount:
          type: object
          additionalProperties:
            type: number
            minimum: 0
          description: What rides between the two.
        penalty:
          type:
          - number
          - 'null'
          minimum: 0
          description: Lets both stops be skipped, for this much in all.
      required:
      - from
      - id
      - to
      additionalProperties: false
    PlannedReload:
      type: object
      properties:
        after:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
          description: The stop of this route that it follows.
        location:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
      required:
      - after
      - location
      additionalProperties: false
    PlannedRoute:
      type: object
      properties:
        vehicle:
          type:
          - string
          - integer
          minLength: 1
          maxLength: 256
        copy:
          type:
          - integer
          - 'null'
          minimum: 1
          description: Which of the vehicle's `count`. By default the next free.
        stops:
          type: array
          description: In visiting order.
          items:
            type:
            - string
            - integer
            minLength: 1
            maxLength: 256
        reloads:
          type:
          - array
          - 'null'
          description: Where it reloads, between two of its stops.
          items:
            $ref: '#/components/schemas/PlannedReload'
        distance:
          description: As in a result's route. Ignored.
        cost:
          description: As in a result's route. Ignored.
        departure:
          description: As in a result's route. Ignored.
        end:
          description: As in a result's route. Ignored.
        duration:
          description: As in a result's route. Ignored.
        visits:
          description: As in a result's route. Ignored.
        layout:
          description: As in a result's route. Ignored.
        compartments:
          description: As in a result's route. Ignored.
        geometry:
          description: As in a result's route. Ignored.
      required:
      - stops
      - vehicle
      additionalProperties: false
    Options:
      type: object
      properties:
        time_limit_seconds:
          type: number
          minimum: 0
          description: Wall time for solving; 10 by default. A proof ends it sooner.
        method:
          default: auto
          type: string
          enum:
          - auto
          - arc_flow
          - route_model
          - search
          description: '`auto` combines the other three.'
        threads:
          type:
          - integer
          - 'null'
          minimum: 1
          description: Cores to use. The deployment sets the default and a cap.
        gap:
          default: 0.0
          type: number
          minimum: 0
          maximum: 1
          description: Finish once the proven relative gap is at most this.
        seed:
          default: 0
          type: integer
          minimum: 0
          description: Seeds the search's random choices.
        max_iterations:
          type:
          - integer
          - 'null'
          minimum: 1
          description: Ends the search after this many iterations.
      additionalProperties: false
    StatedWarning:
      type: object
      properties:
        code:
          type: string
          maxLength: 256
        detail:
          type: string
          maxLength: 10000
      required:
      - code
      - detail
      additionalProperties: false
    Request:
      type: object
      properties:
        name:
          type:
          - string
          - 'null'
          maxLength: 1000
          description: Shown in lists of jobs.
        units:
          $ref: '#/components/schemas/Units'
        commodities:
          type: array
          description: The kinds of load. A vehicle has a compartment for each.
          items:
            $ref: '#/components/schemas/Commodity'
        locations:
          type: array
          minItems: 1
          items:
            $ref: '#/components/schemas/Location'
        matrices:
          type:
          - object
          - 'null'
          description: By profile name. Without any, legs are measured from the coordinates.
          additionalProperties:
            $ref: '#/components/schemas/Matrices'
        travel:
          default: straight
          type: string
          enum:
          - straight
          - roads
          description: 'Without matrices: in straight lines, or on the roads of the deployment''s routers.'
        distance_rounding:
          default: none
          type: string
          enum:
          - none
          - nearest
          - up
          - down
          description: Rounds distances measured from coordinates to whole units.
        distance_scale:
          default: 1.0
          type: number
          minimum: 1
          description: '`distance_rounding` rounds to 1 / this of a unit: 10 keeps one decimal.'
        vehicles:
          type: array
          minItems: 1
          items:
            $ref: '#/components/schemas/Vehicle'
        stops:
          type: array
          items:
            $ref: '#/components/schemas/Stop'
        shipments:
          type:
          - array
          - 'null'
          description: Loads that ride from one stop to another, on one vehicle.
          items:
            $ref: '#/components/schemas/Shipment'
        objective:
          default: distance
          type: string
          enum:
          - distance
          - cost
          - makespan
          description: What to minimise. `makespan` is the latest route end, with ties broken by distance.
        use_all_vehicles:
          default: false
          type: boolean
          description: No vehicle may stay at home.
        handling:
          default: parallel
          type: string
          enum:
          - parallel
          - sequential
          description: Whether a stop's compartments are worked at the same time or in turn.
        initial_routes:
          type:
          - array
          - 'null'
          description: A plan to start from, even a partial or bad one.
          items:
            $ref: '#/components/schemas/PlannedRoute'
        start_time:
          type:
          - string
          - 'null'
          format: date-time
          description: When time 0 is. Lets windows and shifts be RFC 3339 times.
        callback_url:
          type:
          - string
          - 'null'
          maxLength: 2000
          description: Told by a signed POST when the job ends.
        options:
          $ref: '#/components/schemas/Options'
        warnings:
          type:
          - array
          - 'null'
          description: From whatever made the request. They come first among the result's.
          items:
            $ref: '#/components/schemas/StatedWarning'
      required:
      - locations
      - stops
      - vehicles
      additionalProperties: false
    Progress:
      type: object
      properties:
        value:
          type:
          - number
          - 'null'
          description: Of the best complete plan so far.
        lower_bound:
          type:
          - number
          - 'null'
        gap:
          type:
          - number
          - 'null'
        seconds:
          type: number
          description: Solving time used when this was recorded.
      required:
      - gap
      - lower_bound
      - seconds
      - value
      additionalProperties: true
    Failure:
      type: object
      properties:
        code:
          type: string
        detail:
          type: string
      required:
      - code
      - detail
      additionalProperties: true
    Job:
      type: object
      properties:
        id:
          type: string
        name:
          type:
          - string
          - 'null'
        status:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - canceled
          description: The job's fate. A proof of infeasibility has `succeeded`.
        stage:
          type:
          - string
          - 'null'
          description: '`fetching_roads` while the worker gets the matrix.'
        created_at:
          type: string
          format: date-time
        started_at:
          type:
          - string
          - 'null'
          format: date-time
        finished_at:
          type:
          - string
          - 'null'
          format: date-time
        attempts:
          type: integer
          description: How often a worker has begun it.
        progress:
          anyOf:
          - $ref: '#/components/schemas/Progress'
          - type: 'null'
        error:
          description: Why it `failed`.
          anyOf:
          - $ref: '#/components/schemas/Failure'
          - type: 'null'
        notice:
          type:
          - string
          - 'null'
          description: Set while it waits because no worker is alive.
      required:
      - attempts
      - created_at
      - error
      - finished_at
      - id
      - name
      - notice
      - progress
      - stage
      - started_at
      - status
      additionalProperties: true
    JobList:
      type: object
      properties:
        jobs:
          type: array
          description: Newest first.
          items:
            $ref: '#/components/schemas/Job'
        next_cursor:
          type:
          - string
          - 'null'
          description: '`null` on the last page.'
      required:
      - jobs
      - next_cursor
      additionalProperties: true
    Objective:
      type: object
      properties:
        name:
          type: string
          enum:
          - distance
          - cost
          - makespan
        value:
          type:
          - number
          - 'null'
          description: With penalties. `null` without a complete plan.
        lower_bound:
          type:
          - number
          - 'null'
          description: 'Proven: no plan has a lower value.'
        gap:
          type:
          - number
          - 'null'
          description: (value - lower_bound) / value.
      required:
      - gap
      - lower_bound
      - name
      - value
      additionalProperties: true
    Summary:
      type: object
      properties:
        distance:
          type: number
        cost:
          type: number
        makespan:
          type:
          - number
          - 'null'
          description: When the last route ends.
        time_gap:
          type:
          - number
          - 'null'
          description: Between the first and the last route to end.
        arrival_spread:
          type:
          - number
          - 'null'
          description: Between the first and the last arrival at a stop.
        vehicles_used:
          type: integer
        stops_served:
          type: integer
      required:
      - arrival_spread
      - cost
      - distance
      - makespan
      - stops_served
      - time_gap
      - vehicles_used
      additionalProperties: true
    RouteReload:
      type: object
      properties:
        after:
          type: string
          description: The stop that it follows.
        location:
          type: string
      required:
      - after
      - location
      additionalProperties: true
    Visit:
      type: object
      properties:
        type:
          type: string
          description: Today one of start, stop, reload, break, end. More may be added.
        stop:
          type: string
        break:
          type: string
          description: The break's id.
        shipment:
          type: string
          description: The shipment of which the stop is an end.
        location:
          type: string
          description: At a break, the last one left.
        arrival:
          type:
          - number
          - 'null'
          description: At a break, when it begins.
        waiting:
          type:
          - number
          - 'null'
          description: Before a time window opens, or a reload's goods are released.
        late:
          type: number
          description: After the last window, with `running_late`.
        setup:
          type: number
          description: The time spent on set-up, if any.
        distance:
          type: number
          description: The route's so far. Not at a break.
        travel_time:
          type:
          - number
          - 'null'
          description: The route's driving so far. Not at a break.
        departure:
          type:
          - number
          - 'null'
        arrival_at:
          type:
          - string
          - 'null'
          format: date-time
          description: With `start_time`.
        departure_at:
          type:
          - string
          - 'null'
          format: date-time
          description: With `start_time`.
        delivery:
          type: object
          description: Unloaded here.
          additionalProperties:
            type: number
        pickup:
          type: object
          description: Loaded here.
          additionalProperties:
            type: number
        load:
          type: object
          description: On board when leaving; at the end, when arriving.
          additionalProperties:
            type: number
        metadata:
          type: object
          description: The stop's, if it has any.
          additionalProperties:
            type: string
      required:
      - arrival
      - departure
      - load
      - location
      - type
      additionalProperties: true
    Route:
      type: object
      properties:
        vehicle:
          type: string
        copy:
          type: integer
          description: From 1 to the vehicle's `count`.
        stops:
          type: array
          description: Stop ids, in visiting order.
          items:
            type: string
        reloads:
          type: array
          description: If the vehicle may reload.
          items:
            $ref: '#/components/schemas/RouteReload'
        layout:
          type: string
          description: If the vehicle has `layouts`.
        compartments:
          type: object
          description: 'If the vehicle has them: each one''s commodity, or `null` where it stays empty.'
          additionalProperties:
            type:
            - string
            - 'null'
        distance:
          type: number
        cost:
          type: number
        departure:
          type:
          - number
          - 'null'
          description: Times are `null` for a vehicle with neither a speed nor durations.
        end:
          type:
          - number
          - 'null'
        duration:
          type:
          - number
          - 'null'
        visits:
          type: array
          description: The whole sequence, with the start and any end.
          items:
            $ref: '#/components/schemas/Visit'
        geometry:
          type: string
          description: 'On roads: an encoded polyline of precision 5.'
      required:
      - copy
      - cost
      - departure
      - distance
      - duration
      - end
      - stops
      - vehicle
      - visits
      additionalProperties: true
    Unassigned:
      type: object
      properties:
        stop:
          type: string
        reason:
          type: string
          description: Today one of capacity, unreachable, skills, time_window, route_limit, release_time,
            departed, breaks, shipment, locked_stops, combination, penalty, no_room. More may be added.
        detail:
          type: string
        metadata:
          type: object
          description: The stop's, if it has any.
          additionalProperties:
            type: string
      required:
      - detail
      - reason
      - stop
      additionalProperties: true
    Warning:
      type: object
      properties:
        code:
          type: string
        detail:
          type: string
      required:
      - code
      - detail
      additionalProperties: true
    Solver:
      type: object
      properties:
        method:
          type: string
          enum:
          - auto
          - arc_flow
          - route_model
          - search
          description: What gave the proof or, without one, the plan.
        seconds:
          type: number
        unimproved_seconds:
          type:
          - number
          - 'null'
          description: How long the solver ran on after it found this plan.
      required:
      - method
      - seconds
      additionalProperties: true
    Result:
      type: object
      properties:
        status:
          type: string
          enum:
          - optimal
          - feasible
          - infeasible
          - unknown
          description: '`optimal` and `infeasible` are proven.'
        explanation:
          type:
          - string
          - 'null'
          description: Why the request is `infeasible`.
        objective:
          $ref: '#/components/schemas/Objective'
        units:
          $ref: '#/components/schemas/Units'
        summary:
          $ref: '#/components/schemas/Summary'
        routes:
          type: array
          description: One for each vehicle in use. Each keeps every rule.
          items:
            $ref: '#/components/schemas/Route'
        unassigned:
          type: array
          description: Every stop that no route serves.
          items:
            $ref: '#/components/schemas/Unassigned'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Warning'
        solver:
          $ref: '#/components/schemas/Solver'
      required:
      - explanation
      - objective
      - routes
      - solver
      - status
      - summary
      - unassigned
      - units
      - warnings
      additionalProperties: true
    PlanToEvaluate:
      type: object
      properties:
        problem:
          $ref: '#/components/schemas/Request'
        routes:
          type: array
          description: The plan to check.
          items:
            $ref: '#/components/schemas/PlannedRoute'
      required:
      - problem
      - routes
      additionalProperties: false
    Violation:
      type: object
      properties:
        code:
          type: string
          description: Today one of capacity, layout, compartments, shipment, reload, max_reloads, release_time,
            break, max_load, max_payload, missing_leg, time_window, shift, max_distance, max_duration,
            max_trip_distance, max_travel_time, max_stops, skills, allowed_vehicles, pinned_to, locked_stops,
            departed, duplicate_stop, missing_stop, vehicle_count, unused_vehicle. More may be added.
        route:
          type: integer
          description: An index into the `routes` that were sent.
        vehicle:
          type: string
        copy:
          type: integer
          description: The copy that makes `route`.
        break:
          type: string
          description: A break's id.
        stop:
          type: string
        commodity:
          type: string
        excess:
          type: number
          description: 'By how much the rule is broken: its own unit, or a count.'
        detail:
          type: string
      required:
      - code
      - detail
      - excess
      additionalProperties: true
    Score:
      type: object
      properties:
        name:
          type: string
          enum:
          - distance
          - cost
          - makespan
        value:
          type: number
          description: With penalties, whether or not the plan keeps the rules.
      required:
      - name
      - value
      additionalProperties: true
    Evaluation:
      type: object
      properties:
        feasible:
          type: boolean
          description: The plan is complete and keeps every rule.
        violations:
          type: array
          items:
            $ref: '#/components/schemas/Violation'
        objective:
          $ref: '#/components/schemas/Score'
        units:
          $ref: '#/components/schemas/Units'
        summary:
          $ref: '#/components/schemas/Summary'
        routes:
          type: array
          description: Those that have stops.
          items:
            $ref: '#/components/schemas/Route'
        warnings:
          type: array
          description: If there are any.
          items:
            $ref: '#/components/schemas/Warning'
      required:
      - feasible
      - objective
      - routes
      - summary
      - units
      - violations
      additionalProperties: true
    TablesForm:
      type: object
      properties:
        objective:
          type: string
          enum:
          - distance
          - cost
          - makespan
        distance_unit:
          type: string
          enum:
          - m
          - km
          - mi
          - nmi
        time_unit:
          type: string
          enum:
          - s
          - min
          - h
        encoding:
          type: string
          description: Of text files, such as `cp949`. Detected if absent.
        decimal_mark:
          description: Settles numbers such as 1,200.
          type: string
          enum:
          - point
          - comma
        plain_times:
          description: Settles times such as 800 or 0.5.
          type: string
          enum:
          - elapsed
          - clock
          - day_fraction
        column:
          type: array
          description: 'What a column means: `[table:]HEADER=field`.'
          items:
            type: string
        depot:
          type: string
          description: 'The id of a row or `LAT,LON`: the default start.'
        speed:
          type: number
          minimum: 0.0
          description: For vehicles that have no travel times.
        fleet:
          type: array
          description: '`column=value`, in place of a table of vehicles.'
          items:
            type: string
        travel:
          type: string
          enum:
          - straight
          - roads
        files:
          type: array
          description: Workbooks or CSV files, told apart by their names and headers.
          items:
            type: string
            format: binary
        stops:
          type: string
          format: binary
        vehicles:
          type: string
          format: binary
        commodities:
          type: string
          format: binary
        distances:
          type: string
          format: binary
        durations:
          type: string
          format: binary
        depots:
          type: string
          format: binary
        shipments:
          type: string
          format: binary
        breaks:
          type: string
          format: binary
        layouts:
          type: string
          format: binary
        compartments:
          type: string
          format: binary
      additionalProperties: false
    ColumnPreview:
      type: object
      properties:
        header:
          type: string
        meaning:
          type: string
          description: A `field` of the table's `meanings`.
        commodity:
          type:
          - string
          - 'null'
        doubtful:
          type: boolean
          description: It was not read, though it looks like a constraint.
      required:
      - commodity
      - doubtful
      - header
      - meaning
      additionalProperties: true
    TablePreview:
      type: object
      properties:
        role:
          type: string
          description: Such as `stops` or `vehicles`.
        file:
          type: string
        sheet:
          type:
          - string
          - 'null'
        row_count:
          type: integer
        columns:
          type: array
          items:
            $ref: '#/components/schemas/ColumnPreview'
        rows:
          type: array
          description: The first rows, as text.
          items:
            type: array
            items:
              type: string
      required:
      - columns
      - file
      - role
      - row_count
      - rows
      - sheet
      additionalProperties: true
    Meaning:
      type: object
      properties:
        field:
          type: string
          description: As the form field `column` takes it.
        label:
          type: string
        amount:
          type: boolean
          description: A commodity may follow, as in `delivery_kg`.
      required:
      - amount
      - field
      - label
      additionalProperties: true
    Conversion:
      type: object
      properties:
        problem:
          description: A valid request.
          $ref: '#/components/schemas/Request'
        warnings:
          type: array
          description: What was guessed or left out.
          items:
            $ref: '#/components/schemas/Warning'
        tables:
          type: array
          description: What each column was taken for.
          items:
            $ref: '#/components/schemas/TablePreview'
        meanings:
          type: object
          description: What a column can mean, by role.
          additionalProperties:
            type: array
            items:
              $ref: '#/components/schemas/Meaning'
      required:
      - meanings
      - problem
      - tables
      - warnings
      additionalProperties: true
    Streets:
      type: object
      properties:
        attribution:
          type: string
          description: Show it wherever the streets are drawn.
        complete:
          type: boolean
          description: False if lesser streets were left out of so large a box.
        streets:
          type: object
          description: Polylines of precision 5, under `major`, `minor` and `path`.
          additionalProperties:
            type: array
            items:
              type: string
      required:
      - attribution
      - complete
      - streets
      additionalProperties: true
    Health:
      type: object
      properties:
        status:
          type: string
      required:
      - status
      additionalProperties: true
  responses:
    Problem400:
      description: The body is not JSON, or not valid gzip.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Problem401:
      description: The API key is missing or wrong.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
      headers:
        WWW-Authenticate:
          schema:
            type: string
    Problem403:
      description: The service has no API keys, and the `Host` or `Origin` is foreign.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Problem404:
      description: There is no such job, or it belongs to another key.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Problem409:
      description: The call conflicts with the job's state, or with an earlier `Idempotency-Key`.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Problem413:
      description: The body is too large.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Problem415:
      description: The media type or the content encoding is not supported.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Problem422:
      description: The input is at fault; `errors` says where.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Problem429:
      description: Too many jobs are queued.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
      headers:
        Retry-After:
          schema:
            type: string
    Problem503:
      description: Redis is away or cannot write.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
      headers:
        Retry-After:
          schema:
            type: string
  securitySchemes:
    apiKey:
      type: http
      scheme: bearer
      description: One of `COMBIROUTE_API_KEYS`. Not needed where that is unset.
