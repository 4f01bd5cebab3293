#!/usr/bin/env node
import { buildApp } from '../http/app.ts';
import { readSettings } from '../http/settings.ts';

const settings = readSettings(process.env);
const app = await buildApp(settings);
await app.listen({ host: settings.HOST, port: settings.PORT });
