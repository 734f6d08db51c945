# One image for each job: docker build -f infra/Dockerfile --build-arg PROJECT=apps/silver .
FROM node:20-bookworm-slim AS workspace
WORKDIR /workspace
COPY . .
RUN npm ci --ignore-scripts --no-audit --no-fund

FROM workspace AS bundle
ARG PROJECT
RUN node tools/bundle.js "$PROJECT" && mv "$PROJECT/dist" /bundle

FROM node:20-bookworm-slim
WORKDIR /app
# All that a job's bundle leaves out.
COPY --from=workspace /workspace/node_modules/parquet-wasm node_modules/parquet-wasm
COPY --from=workspace /workspace/node_modules/@toondepauw node_modules/@toondepauw
COPY --from=bundle /bundle dist
RUN echo '{ "type": "module" }' > package.json
# glibc would keep a pool of freed memory for each thread.
ENV MALLOC_ARENA_MAX=2
USER node
ENTRYPOINT ["node", "dist/main.js"]
