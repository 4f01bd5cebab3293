FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN npm run build
RUN npm prune --omit=dev --ignore-scripts

FROM node:24-bookworm-slim
# WITH_FFMPEG=false builds a small image, without ffmpeg and the Chinese, Japanese and Korean fonts.
ARG WITH_FFMPEG=true
# jemalloc gives memory back after large pictures, where glibc keeps it.
# Without fontconfig's settings, all text in an SVG picture is drawn in one face.
RUN apt-get update \
  && apt-get install -y --no-install-recommends tini libjemalloc2 fontconfig-config fonts-dejavu-core \
    $([ "$WITH_FFMPEG" = false ] || echo ffmpeg fonts-noto-cjk) \
  && ln -s /usr/lib/*/libjemalloc.so.2 /usr/local/lib/libjemalloc.so.2 \
  && rm -rf /var/lib/apt/lists/*
ENV LD_PRELOAD=/usr/local/lib/libjemalloc.so.2
# fontconfig needs a cache that it can write, and the root may be read-only.
ENV XDG_CACHE_HOME=/tmp/cache
ENV NODE_ENV=production HOST=0.0.0.0 PORT=8080
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE THIRD-PARTY-NOTICES.md ./
COPY assets assets
# The image's "node" user, by number, so that Kubernetes can see that it is not root.
USER 1000:1000
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=20s CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/healthz`).then((r) => process.exit(r.ok ? 0 : 1))"]
# An init passes on signals that process 1 would not get, and reaps the children of a process that was killed.
ENTRYPOINT ["tini", "-s", "--", "node", "--v8-pool-size=0", "dist/cli/main.js"]
CMD ["serve"]
