FROM node:24.23.0-bookworm-slim AS base
WORKDIR /app
COPY package.json package-lock.json .npmrc ./

# --ignore-scripts also skips this package's `prepare`, which would build before the sources are there.
FROM base AS dependencies
# Nothing optional is needed, and TypeScript's 36 MB would come in as an optional peer.
RUN npm ci --omit=dev --omit=optional --ignore-scripts

FROM base AS build
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build

FROM node:24.23.0-bookworm-slim
ENV NODE_ENV=production
WORKDIR /app
COPY --from=dependencies /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE ./
COPY examples examples
RUN ln -s /app/dist/cli/main.js /usr/local/bin/slackq
# A new volume takes its owner from the folder that it is mounted on.
RUN install -d -o 1000 -g 1000 /storage
# The image's `node` user, by number so that Kubernetes can tell that it is not root. It cannot write to /app.
USER 1000:1000
ENTRYPOINT ["slackq"]
CMD ["--help"]
